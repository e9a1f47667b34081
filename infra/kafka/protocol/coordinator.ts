import type { Broker, GroupMember, GroupMemberAssignment, GroupState } from 'kafkajs';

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
  joinGroup(
    request: Identity & { sessionTimeout: number; rebalanceTimeout: number; groupProtocols: GroupState[] },
  ): Promise<Joined>;
  syncGroup(
    request: Identity & { generationId: number; groupAssignment: GroupMemberAssignment[] },
  ): Promise<{ memberAssignment: Buffer }>;
  heartbeat(request: Identity): Promise<object>;
  leaveGroup(request: Identity): Promise<object>;
}
