/* Compiles a tree to instructions for the backtracker. Counted repeats are written out, so a state is a place in each. */
import type { CharacterSet, CharacterSets } from './character-set.js';
import {
  hasGroup,
  hasNode,
  isRigid,
  matchesEmpty,
  matchLengths,
  type PatternNode,
  type PatternTree,
  type RepeatNode,
} from './pattern-tree.js';

type Code =
  | 'set'
  | 'anchor'
  | 'reference'
  /** Goes on at `to`, and if that fails at `otherwise`. */
  | 'fork'
  | 'jump'
  /** Notes the place in `register`. */
  | 'note'
  /** Jumps if the place is still that in `register`. */
  | 'jumpIfEmpty'
  /** Ends `group`, which began at the place in `register`. */
  | 'capture'
  /** Makes the present text of `group` its last, whatever it captures later. */
  | 'pin'
  /** These three run the instructions after them as far as their `accept`, and go on at `to`. */
  | 'atomic'
  | 'ahead'
  | 'behind'
  | 'accept';

/** One shape for every code, which keeps the backtracker's loop quick. */
export class PatternInstruction {
  to = -1;
  otherwise = -1;
  /** For a fork, where the round that it is in began, if that round can be empty. */
  register = -1;
  group = 0;
  set: CharacterSet | undefined = undefined;
  anchor: RegExp | undefined = undefined;
  readsMarks = false;
  isNegated = false;
  lengths: readonly [least: number, most: number] = [0, 0];
  /** Whether a fork's outcome at each place is kept. */
  remembers = false;

  constructor(readonly code: Code) {}
}

export interface PatternProgram {
  readonly instructions: readonly PatternInstruction[];
  /** The first hold the start and the end of each group, from group 0. */
  readonly registers: number;
  readonly groups: number;
}

class PatternCompiler {
  readonly instructions: PatternInstruction[] = [];
  registers: number;
  /** Whether a path that fails can leave a group set, as in Java. Then none may be skipped. */
  leavesGroups = false;
  private readonly anchors = new Map<string, RegExp>();
  private scope = { round: -1, isBehind: false, isRepeated: false };

  constructor(
    private readonly sets: CharacterSets,
    private readonly groups: number,
  ) {
    this.registers = 2 * (groups + 1);
  }

  private get here(): number {
    return this.instructions.length;
  }

  add(code: Code, fields: Partial<PatternInstruction> = {}): PatternInstruction {
    const instruction = Object.assign(new PatternInstruction(code), fields);
    this.instructions.push(instruction);
    return instruction;
  }

  compile(node: PatternNode): void {
    switch (node.kind) {
      case 'set':
        this.add('set', { set: this.sets.of(node.source) });
        break;
      case 'anchor': {
        const anchor = this.anchors.get(node.source) ?? new RegExp(node.source, 'uy');
        this.anchors.set(node.source, anchor);
        this.add('anchor', { anchor, readsMarks: node.readsMarks ?? false });
        break;
      }
      case 'reference':
        this.add('reference', { group: node.group });
        break;
      case 'sequence':
        for (const part of node.parts) this.compile(part);
        break;
      case 'choice':
        this.choice(node.parts);
        break;
      case 'group':
        this.group(node.group, () => this.compile(node.body));
        break;
      case 'atomic':
        this.apart(this.add('atomic'), node.body);
        break;
      case 'look': {
        const fields = { isNegated: node.isNegated, lengths: matchLengths(node.body) };
        this.apart(this.add(node.isBehind ? 'behind' : 'ahead', fields), node.body);
        break;
      }
      case 'repeat':
        this.repeat(node);
    }
  }

  private inScope(change: Partial<typeof this.scope>, compile: () => void): void {
    const outer = this.scope;
    this.scope = { ...outer, ...change };
    compile();
    this.scope = outer;
  }

  private fork(): PatternInstruction {
    return this.add('fork', {
      to: this.here + 1,
      register: this.scope.round,
      remembers: !this.scope.isBehind,
    });
  }

  private choice(parts: readonly PatternNode[]): void {
    const jumps = parts.slice(0, -1).map((part) => {
      const fork = this.fork();
      this.compile(part);
      const jump = this.add('jump');
      fork.otherwise = this.here;
      return jump;
    });
    this.compile(parts[parts.length - 1]);
    for (const jump of jumps) jump.to = this.here;
  }

  private group(group: number, compileBody: () => void): void {
    if (this.groups === 0) {
      compileBody();
      return;
    }
    const { register } = this.add('note', { register: this.registers++ });
    compileBody();
    this.add('capture', { register, group });
  }

  private apart(opening: PatternInstruction, body: PatternNode): void {
    this.leavesGroups ||= this.groups > 0 && hasGroup(body);
    this.inScope({ round: -1, isBehind: opening.code === 'behind' }, () => this.compile(body));
    this.add('accept');
    opening.to = this.here;
  }

  /** Java matches each round of a rigid body apart, and so never takes back the groups inside it. */
  private round(body: PatternNode, isApart: boolean): void {
    const inner = body.kind === 'group' ? body.body : body;
    if (!isApart || !hasGroup(inner)) this.compile(body);
    else if (body.kind === 'group') this.group(body.group, () => this.apart(this.add('atomic'), inner));
    else this.apart(this.add('atomic'), inner);
  }

  private repeat({ body, least, most, isLazy }: RepeatNode): void {
    const isOptional = least === 0 && most === 1;
    const isApart = this.groups > 0 && !isOptional && isRigid(body);
    const register = !isOptional && matchesEmpty(body) ? this.registers++ : -1;
    const scope = {
      round: Math.max(register, this.scope.round),
      isRepeated: this.scope.isRepeated || most > 1,
    };
    const emptyExits: PatternInstruction[] = [];
    const round = (): void => {
      if (register >= 0) this.add('note', { register });
      this.inScope(scope, () => this.round(body, isApart));
      if (register >= 0) emptyExits.push(this.add('jumpIfEmpty', { register }));
    };
    // Once all has matched, Java sets such a group again, which undoes what later rounds of an outer repeat captured.
    const pinned = isApart && !isLazy && this.scope.isRepeated && body.kind === 'group' ? body.group : 0;

    for (let count = 0; count < least; count++) round();
    const forks: PatternInstruction[] = [];
    for (let count = most === Infinity ? (pinned ? 2 : 1) : most - least; count > 0; count--) {
      forks.push(this.fork());
      round();
    }
    if (most === Infinity) this.add('jump', { to: forks[forks.length - 1].to - 1 });
    for (const fork of forks) fork.otherwise = this.here;
    if (pinned && forks.length > 0) {
      this.add('pin', { group: pinned });
      forks[0].otherwise = this.here;
    }
    if (isLazy) for (const fork of forks) [fork.to, fork.otherwise] = [fork.otherwise, fork.to];
    for (const exit of emptyExits) exit.to = this.here;
  }
}

/** The forks that come first after two paths have met. No other is reached twice at one place but through one of them. */
function forksAfterJoins(instructions: readonly PatternInstruction[]): Set<PatternInstruction> {
  const successors = instructions.map(({ code, to, otherwise }, at) => {
    if (code === 'fork') return [to, otherwise];
    return code === 'accept' ? [] : code === 'jump' ? [to] : to < 0 ? [at + 1] : [at + 1, to];
  });
  const entries = new Int32Array(instructions.length);
  for (const next of [0, ...successors.flat()]) entries[next]++;
  // An atomic group can end at one place from many starts.
  for (const { code, to } of instructions) if (code === 'atomic') entries[to]++;
  const reached = new Set([...entries.keys()].filter((at) => entries[at] > 1));
  for (const at of reached)
    if (instructions[at].code !== 'fork') for (const next of successors[at]) reached.add(next);
  return new Set([...reached].map((at) => instructions[at]));
}

export function compilePattern(tree: PatternTree, sets: CharacterSets, readsGroups: boolean): PatternProgram {
  const hasReference = hasNode(tree.root, ({ kind }) => kind === 'reference');
  const groups = readsGroups || hasReference ? tree.groups.length : 0;
  const compiler = new PatternCompiler(sets, groups);
  compiler.compile(tree.root);
  compiler.add('accept');
  const { instructions, registers, leavesGroups } = compiler;
  const worthwhile = hasReference || leavesGroups ? new Set() : forksAfterJoins(instructions);
  for (const instruction of instructions) instruction.remembers &&= worthwhile.has(instruction);
  return { instructions, registers, groups };
}
