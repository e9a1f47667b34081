/* KafkaJS's view of the brokers, mended for a cluster in which some may be down. */
import type { Broker, CoordinatorMetadata } from 'kafkajs';
import StockCluster from 'kafkajs/src/cluster/index.js';

/** KafkaJS asks for a coordinator four times in each transaction, and has no way to say that one has moved. */
const COORDINATOR_FRESH_MS = 1000;
const NO_LEADER = -1;

/** KafkaJS knows this type, and looks the leaders up again before its next try. */
class NoLeader extends Error {
  readonly type = 'LEADER_NOT_AVAILABLE';
  readonly retriable = true;
}

export class Cluster extends StockCluster {
  private readonly coordinators = new Map<string, { answer: CoordinatorMetadata; until: number }>();

  /** Whether a broker's quota is holding requests back. */
  get isThrottled(): boolean {
    return Object.values(this.brokerPool.brokers).some(({ connectionPool }) =>
      connectionPool.pool.some(({ requestQueue }) => requestQueue.throttledUntil > Date.now()),
    );
  }

  /** Each broker that is up, as `host:port`. */
  get addresses(): string[] {
    return (this.brokerPool.metadata?.brokers ?? []).map(({ host, port }) => `${host}:${port}`);
  }

  /** One that has answered, where KafkaJS would pick any. */
  anyBroker(): Promise<Broker> {
    return this.brokerPool.findConnectedBroker();
  }

  async leaderOf(topic: string, partition: number): Promise<Broker> {
    await this.addTargetTopic(topic);
    const nodeId = Object.keys(this.findLeaderForPartitions(topic, [partition])).at(0);
    if (nodeId === undefined) throw new NoLeader(`"${topic}" has no partition ${partition}`);
    return this.findBroker({ nodeId });
  }

  override findLeaderForPartitions(topic: string, partitions: number[]): Record<string, number[]> {
    const leaders = super.findLeaderForPartitions(topic, partitions);
    if (NO_LEADER in leaders)
      throw new NoLeader(`partition ${leaders[NO_LEADER][0]} of "${topic}" has no leader`);
    return leaders;
  }

  /** Under KRaft that is a broker picked at random, which may have just died. Any other passes requests on as well. */
  override findControllerBroker(): Promise<Broker> {
    return super.findControllerBroker().catch(() => this.anyBroker());
  }

  /** KafkaJS's own swallows every error, a refusal too. */
  override async findGroupCoordinatorMetadata(of: {
    groupId: string;
    coordinatorType?: number;
  }): Promise<CoordinatorMetadata> {
    const key = `${String(of.coordinatorType)}:${of.groupId}`;
    const known = this.coordinators.get(key);
    if (known && known.until > performance.now()) return known.answer;
    const answer = await (await this.brokerPool.findConnectedBroker()).findGroupCoordinator(of);
    this.coordinators.set(key, { answer, until: performance.now() + COORDINATOR_FRESH_MS });
    return answer;
  }
}
