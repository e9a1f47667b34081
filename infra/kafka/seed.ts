/* Chooses the broker to start from. One that hangs still accepts connections, so each is asked something. */
import type { Socket } from 'node:net';

const NEXT_AFTER_MS = 250;
/** An ApiVersions request, version 0, which needs no login. */
const QUESTION = Buffer.from([0, 0, 0, 10, 0, 18, 0, 0, 0, 0, 0, 0, 0, 0]);

export type OpenSocket = (host: string, port: number, onConnect: () => void) => Socket;

/** Asks them in order, without waiting long for any. If all fail it gives the first, whose error is then to be had. */
export function firstToAnswer(addresses: readonly string[], open: OpenSocket): Promise<string> {
  const sockets: Socket[] = [];
  let [failures, isChosen] = [0, addresses.length === 1];
  let timer: NodeJS.Timeout | undefined;
  return new Promise((resolve) => {
    function choose(address: string): void {
      isChosen = true;
      clearTimeout(timer);
      for (const socket of sockets) socket.destroy();
      resolve(address);
    }
    function askNext(): void {
      clearTimeout(timer);
      const address = addresses.at(sockets.length);
      if (address === undefined) return;
      const [host, port] = address.split(':');
      let socket: Socket;
      try {
        socket = open(host, Number(port), () => socket.write(QUESTION));
      } catch {
        choose(address);
        return;
      }
      sockets.push(socket);
      socket.on('data', () => choose(address)).on('error', () => undefined);
      socket.on('close', () => {
        if (isChosen) return;
        if (++failures === addresses.length) choose(addresses[0]);
        else askNext();
      });
      timer = setTimeout(askNext, NEXT_AFTER_MS);
    }
    if (isChosen) resolve(addresses[0]);
    else askNext();
  });
}
