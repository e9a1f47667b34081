/*
 * KafkaJS 2.2.4 looks at each connection's queue every millisecond even when it is empty, on a timer whose negative
 * delay makes newer Nodes print a warning. With a producer for each partition, that keeps an idle process busy.
 * Queueing a request sets the timer again, so an empty queue needs none.
 */
import type { Connection } from './instances.js';

export function stopIdleTimer({ requestQueue: queue }: Connection): void {
  const schedule = queue.scheduleCheckPendingRequests.bind(queue);
  queue.scheduleCheckPendingRequests = () => {
    if (queue.pending.length > 0) schedule();
  };
}
