/*
 * A member of a consumer group. KafkaJS's consumer leaves its group over any broker's fault, heartbeats only between
 * fetches, and lets one partition hold up the rest. This one keeps its id across connections, so that a coordinator
 * can be lost without a rebalance. It speaks KafkaJS's round-robin protocol, and can share a group with its consumers.
 */
import kafkajs, { type Assigner } from 'kafkajs';
import { withDeadline } from '../../../core/waiting.js';
import type { Client } from '../client.js';
import { errorType } from '../errors.js';
import type { Link } from '../link.js';
import type { Position } from '../messages.js';
import { committable, onceSettled } from '../offsets.js';
import { joinGroup, type Coordinator, type Identity } from '../protocol/coordinator.js';
import { partitionsOf } from '../topics.js';

/** How long the group waits for a live member to finish its work and join again. */
const REBALANCE_MS = 60_000;
const LEAVE_MS = 3000;
/** How soon partitions that were added to the topic are shared out. */
const RECOUNT_MS = 2000;
const MUST_REJOIN = /^(REBALANCE_IN_PROGRESS|ILLEGAL_GENERATION|UNKNOWN_MEMBER_ID)$/;

export interface GroupSettings {
  readonly group: string;
  readonly topic: string;
  /** How long a silent member keeps its partitions from the rest of its group. */
  readonly sessionMs: number;
}

export class Member {
  private memberId = '';
  private generationId = -1;
  /** What the group's leader knew of the topic when it shared it out. Unset for the other members. */
  private shared?: { partitions: number; countedAt: number };
  private beating?: Promise<boolean>;
  private hasLeft = false;

  constructor(
    private readonly link: Link,
    private readonly membership: GroupSettings,
  ) {}

  /** Gives this member's partitions. */
  async join(): Promise<number[]> {
    const { group, sessionMs } = this.membership;
    for (;;) {
      const partitions = await this.link.use((client) =>
        client.attempt(
          `join the group "${group}" on`,
          () => this.unlessRebalancing(() => onceSettled(() => this.joinOnce(client))),
          // The answer waits for the other members, and for a dead one's session to end.
          () => client.patienceMs() + sessionMs,
        ),
      );
      if (partitions) return partitions;
    }
  }

  /** Gives whether this member still has its partitions. If not, it must join again. */
  heartbeat(): Promise<boolean> {
    return (this.beating ??= this.link
      .use((client) =>
        client.attempt(`stay in the group "${this.membership.group}" on`, () => this.beat(client)),
      )
      .finally(() => (this.beating = undefined)));
  }

  /** Refused once the partition has gone to another member. */
  commit(client: Client, partition: number, next: Position): Promise<void> {
    const topics = committable({ ...this.membership, partition }, next);
    return client.attempt('commit an offset on', async () => {
      await (await this.coordinator(client)).offsetCommit({ ...this.identity, topics });
    });
  }

  /** If the brokers do not answer, they end the session by themselves. */
  async leave(): Promise<void> {
    this.hasLeft = true;
    if (this.memberId === '') return;
    // The member's own connection may be waiting for the answer to a join.
    const link = this.link.sibling();
    const leaving = link.use(async (client) => (await this.coordinator(client)).leaveGroup(this.identity));
    await withDeadline(leaving, LEAVE_MS).catch(() => undefined);
    link.close();
  }

  private get identity(): Identity {
    return { groupId: this.membership.group, memberId: this.memberId, groupGenerationId: this.generationId };
  }

  private async coordinator(client: Client): Promise<Coordinator> {
    const cluster = await client.cluster();
    return (await cluster.findGroupCoordinator({ groupId: this.membership.group })) as Coordinator;
  }

  private async joinOnce(client: Client): Promise<number[]> {
    const { topic, sessionMs } = this.membership;
    const [cluster, coordinator] = [await client.cluster(), await this.coordinator(client)];
    // Leaving makes the broker refuse a join that was waiting. Another try would leave a member behind.
    if (this.hasLeft) return [];
    const assigner = kafkajs.PartitionAssigners.roundRobin({ cluster } as never);
    const joined = await joinGroup(coordinator, {
      ...this.identity,
      sessionTimeout: sessionMs,
      rebalanceTimeout: REBALANCE_MS,
      groupProtocols: [assigner.protocol({ topics: [topic] })],
    });
    this.memberId = joined.memberId;
    if (!('generationId' in joined)) return this.joinOnce(client);
    const { memberId, generationId, leaderId, members } = joined;
    [this.generationId, this.shared] = [generationId, undefined];
    const groupAssignment = leaderId === memberId ? await this.shareOut(client, assigner, members) : [];
    const { memberAssignment } = await coordinator.syncGroup({
      ...this.identity,
      generationId,
      groupAssignment,
    });
    const assigned: Partial<Record<string, number[]>> | undefined =
      kafkajs.AssignerProtocol.MemberAssignment.decode(memberAssignment)?.assignment;
    return (assigned?.[topic] ?? []).toSorted((a, b) => a - b);
  }

  private async shareOut(
    client: Client,
    assigner: Assigner,
    members: kafkajs.GroupMember[],
  ): ReturnType<Assigner['assign']> {
    const [{ topic }, cluster] = [this.membership, await client.cluster()];
    await cluster.addTargetTopic(topic);
    await cluster.refreshMetadata();
    this.shared = { partitions: cluster.findTopicPartitionMetadata(topic).length, countedAt: Date.now() };
    return assigner.assign({ members, topics: [topic] });
  }

  private async beat(client: Client): Promise<boolean> {
    const answer = await this.unlessRebalancing(async () =>
      (await this.coordinator(client)).heartbeat(this.identity),
    );
    const { shared } = this;
    if (!answer) return false;
    if (!shared || Date.now() - shared.countedAt < RECOUNT_MS) return true;
    const isSame = (await partitionsOf(client, this.membership.topic)).length === shared.partitions;
    if (isSame) shared.countedAt = Date.now();
    return isSame;
  }

  private async unlessRebalancing<T>(request: () => Promise<T>): Promise<T | undefined> {
    try {
      return await request();
    } catch (error) {
      if (!MUST_REJOIN.test(errorType(error))) throw error;
      if (errorType(error) === 'UNKNOWN_MEMBER_ID') this.memberId = '';
      return undefined;
    }
  }
}
