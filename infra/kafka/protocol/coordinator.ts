import type { Broker, GroupMember, GroupMemberAssignment, GroupState } from 'kafkajs';
import type StockBroker from 'kafkajs/src/broker/index.js';
import JoinGroup from 'kafkajs/src/protocol/requests/joinGroup/index.js';

const JOIN_GROUP = 11;

export interface Identity {
  readonly groupId: string;
  readonly memberId: string;
  readonly groupGenerationId: number;
}

interface Joined {
  readonly memberId: string;
  readonly generationId: number;
  readonly leaderId: string;
  /** Empty, except for the leader. */
  readonly members: GroupMember[];
}

/** The requests of a group's members, which KafkaJS has but does not declare. */
export interface Coordinator extends Broker {
  syncGroup(
    request: Identity & { generationId: number; groupAssignment: GroupMemberAssignment[] },
  ): Promise<{ memberAssignment: Buffer }>;
  heartbeat(request: Identity): Promise<object>;
  leaveGroup(request: Identity): Promise<object>;
}

/**
 * A first join is answered at once, with only the id to join under. KafkaJS keeps that to itself until the second is
 * answered, which can take a session's length, and meanwhile the member could not leave.
 */
export async function joinGroup(
  coordinator: Coordinator,
  request: Identity & { sessionTimeout: number; rebalanceTimeout: number; groupProtocols: GroupState[] },
): Promise<Joined | { readonly memberId: string }> {
  const { lookupRequest, connectionPool } = coordinator as unknown as StockBroker;
  try {
    return await connectionPool.send<Joined>(
      lookupRequest(JOIN_GROUP, JoinGroup)({ ...request, protocolType: 'consumer' }),
    );
  } catch (error) {
    if (!(error instanceof Error && 'memberId' in error && typeof error.memberId === 'string')) throw error;
    return { memberId: error.memberId };
  }
}
