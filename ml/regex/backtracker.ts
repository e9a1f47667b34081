/*
 * Matches in Java's order, but remembers where each fork has failed, and where it led in a lookahead or an atomic group.
 * No fork is then tried twice at one place, over all the matches in a text, so the work is linear in the text's length.
 * Nothing can be remembered where groups steer the match, as with `\1`. A budget of steps bounds every case.
 */
import { CharacterSet } from './character-set.js';
import type { PatternInstruction, PatternProgram } from './pattern-program.js';

/** The text of each group, from the whole match, as in the result of `RegExp.exec`. */
export type PatternMatch = readonly (string | undefined)[] & { readonly index: number; readonly 0: string };

/** The kinds of frame on the stack. Two numbers go with each. */
const UNTRIED = 0; // a fork and a place
const LAST_TRY = 1; // a fork and a place
const UNDO = 2; // a register and its value
const PINNED = 3; // a register and its value

const FRAME = 3;
const SMALL_STACK = FRAME << 10;
const LARGEST_STACK = FRAME << 23;
const ANCHOR_STEPS = 4;
/** Memory is paid for in steps, so that the budget bounds it too. */
const STEPS_PER_BYTE = 2;
const FAILED = -1;
const UNKNOWN = -2;

const MARKS = new CharacterSet('\\p{Mn}');

export const isInsidePair = (text: string, at: number): boolean =>
  (text.charCodeAt(at) & 0xfc00) === 0xdc00 && (text.charCodeAt(at - 1) & 0xfc00) === 0xd800;

export class Backtracker {
  private readonly instructions: readonly PatternInstruction[];
  private readonly registers: Int32Array;
  /** The set that every match starts with, if the pattern begins with one. */
  private readonly opening: CharacterSet | undefined;
  private stack = new Int32Array(SMALL_STACK);
  private top = 0;
  private text = '';
  private stepsLeft = 0;
  /** By fork: a bit for each place where it failed, and for each where it did not, one more than where it ended. */
  private failures: (Uint8Array | undefined)[] = [];
  private ends: (Int32Array | undefined)[] = [];

  constructor(
    private readonly program: PatternProgram,
    private readonly giveUp: (text: string) => never,
  ) {
    this.instructions = program.instructions;
    this.opening = program.instructions.find(({ code }) => code !== 'note')?.set;
    this.registers = new Int32Array(program.registers);
  }

  begin(text: string, budget: number): void {
    this.text = text;
    this.stepsLeft = budget;
    this.failures = [];
    this.ends = [];
    this.top = 0;
    if (this.stack.length > SMALL_STACK) this.stack = new Int32Array(SMALL_STACK);
  }

  /** The first match that starts at `from` or later. */
  find(from: number): PatternMatch | null {
    const { text, registers, opening } = this;
    registers.fill(-1);
    this.spend(registers.length);
    for (let start = from; start <= text.length; start += isInsidePair(text, start + 1) ? 2 : 1) {
      if (opening && !opening.has(text.codePointAt(start) ?? 0)) continue;
      const end = this.run(0, start, -1);
      if (end === FAILED) continue;
      const match: [string, ...(string | undefined)[]] = [text.slice(start, end)];
      for (let group = 1; group <= this.program.groups; group++) match.push(this.captured(group));
      return Object.assign(match, { index: start });
    }
    return null;
  }

  private captured(group: number): string | undefined {
    const start = this.registers[2 * group];
    return start < 0 ? undefined : this.text.slice(start, this.registers[2 * group + 1]);
  }

  private spend(steps: number): void {
    if ((this.stepsLeft -= steps) < 0) this.giveUp(this.text);
  }

  private push(kind: number, subject: number, value: number): void {
    if (this.top === this.stack.length) {
      if (this.top >= LARGEST_STACK) this.giveUp(this.text);
      const larger = new Int32Array(2 * this.top);
      larger.set(this.stack);
      this.stack = larger;
    }
    const { stack, top } = this;
    stack[top] = kind;
    stack[top + 1] = subject;
    stack[top + 2] = value;
    this.top = top + FRAME;
  }

  private assign(register: number, value: number): void {
    this.push(UNDO, register, this.registers[register]);
    this.registers[register] = value;
  }

  /** Where the instructions from `entry` end if they start at `start`. A lookbehind must end at `target`. */
  private run(entry: number, start: number, target: number): number {
    const { instructions, registers, text } = this;
    const base = this.top;
    let next = entry;
    let at = start;
    for (;;) {
      this.spend(1);
      const instruction = instructions[next++];
      switch (instruction.code) {
        case 'set': {
          const code = at < text.length ? text.codePointAt(at) : undefined;
          if (code === undefined || !instruction.set?.has(code)) break;
          at += code > 0xffff ? 2 : 1;
          continue;
        }
        case 'fork': {
          const known = this.isRemembered(instruction, at) ? this.recall(next - 1, at) : UNKNOWN;
          if (known === FAILED) break;
          if (known !== UNKNOWN) return this.accept(base, known, true);
          this.push(UNTRIED, next - 1, at);
          next = instruction.to;
          continue;
        }
        case 'jump':
          next = instruction.to;
          continue;
        case 'jumpIfEmpty':
          if (registers[instruction.register] === at) next = instruction.to;
          continue;
        case 'note':
          this.assign(instruction.register, at);
          continue;
        case 'capture':
          this.assign(2 * instruction.group, registers[instruction.register]);
          this.assign(2 * instruction.group + 1, at);
          continue;
        case 'pin':
          this.push(PINNED, 2 * instruction.group, registers[2 * instruction.group]);
          this.push(PINNED, 2 * instruction.group + 1, registers[2 * instruction.group + 1]);
          continue;
        case 'anchor':
          if (this.holds(instruction, at)) continue;
          break;
        case 'reference': {
          const captured = this.captured(instruction.group);
          this.spend((captured?.length ?? 0) >> 2);
          if (captured === undefined || !text.startsWith(captured, at)) break;
          at += captured.length;
          continue;
        }
        case 'atomic':
          at = this.run(next, at, -1);
          if (at === FAILED) break;
          next = instruction.to;
          continue;
        case 'ahead':
        case 'behind':
          if (this.sees(instruction, next, at) === instruction.isNegated) break;
          next = instruction.to;
          continue;
        case 'accept':
          if (target < 0 || at === target) return this.accept(base, at, entry > 0);
      }
      if (!this.retreat(base)) return FAILED;
      next = instructions[this.stack[this.top - 2]].otherwise;
      at = this.stack[this.top - 1];
    }
  }

  /** Unwinds to the latest fork with a way left, and leaves it on top. */
  private retreat(base: number): boolean {
    const { stack } = this;
    for (; this.top > base; this.top -= FRAME) {
      const frame = this.top - FRAME;
      const subject = stack[frame + 1];
      const value = stack[frame + 2];
      if (stack[frame] === UNTRIED) {
        stack[frame] = LAST_TRY;
        return true;
      }
      if (stack[frame] === UNDO) this.registers[subject] = value;
      else if (stack[frame] === LAST_TRY && this.isRemembered(this.instructions[subject], value))
        (this.failures[subject] ??= this.paidFor(new Uint8Array((this.text.length >> 3) + 1)))[value >> 3] |=
          1 << (value & 7);
    }
    return false;
  }

  /** Drops the frames of a path that has matched. Its groups stay, as in Java, even if what follows it fails. */
  private accept(base: number, end: number, isInner: boolean): number {
    const { stack, registers } = this;
    for (; this.top > base; this.top -= FRAME) {
      const kind = stack[this.top - FRAME];
      const subject = stack[this.top - 2];
      const value = stack[this.top - 1];
      if (kind === PINNED) registers[subject] = value;
      else if (kind === UNDO) {
        if (subject >= 2 * (this.program.groups + 1)) registers[subject] = value;
      } else if (isInner && this.isRemembered(this.instructions[subject], value))
        (this.ends[subject] ??= this.paidFor(new Int32Array(this.text.length + 1)))[value] = end + 1;
    }
    return end;
  }

  /** In a round that is empty so far a fork may fare otherwise, since an empty round is the last. */
  private isRemembered({ remembers, register }: PatternInstruction, at: number): boolean {
    return remembers && (register < 0 || this.registers[register] !== at);
  }

  private recall(fork: number, at: number): number {
    const failures = this.failures[fork];
    if (failures && failures[at >> 3] & (1 << (at & 7))) return FAILED;
    const end = this.ends[fork]?.[at];
    return end ? end - 1 : UNKNOWN;
  }

  private paidFor<Memory extends ArrayBufferView>(memory: Memory): Memory {
    this.spend(STEPS_PER_BYTE * memory.byteLength);
    return memory;
  }

  private before(at: number): number {
    return at - (isInsidePair(this.text, at - 1) ? 2 : 1);
  }

  private holds({ anchor, readsMarks }: PatternInstruction, at: number): boolean {
    if (!anchor) return false;
    const { text } = this;
    this.spend(ANCHOR_STEPS);
    if (readsMarks)
      for (
        let mark = this.before(at);
        mark > 0 && MARKS.has(text.codePointAt(mark) ?? 0);
        mark = this.before(mark)
      )
        this.spend(2 * ANCHOR_STEPS);
    // A native pattern will not stand between the halves of a pair. To Java they are two characters of no kind.
    const isCut = isInsidePair(text, at);
    anchor.lastIndex = isCut ? 1 : at;
    return anchor.test(isCut ? '??' : text);
  }

  private sees({ code, lengths }: PatternInstruction, entry: number, at: number): boolean {
    if (code === 'ahead') return this.run(entry, at, -1) !== FAILED;
    for (let back = 0, start = at; back <= lengths[1] && start >= 0; back++, start = this.before(start)) {
      this.spend(1);
      if (back >= lengths[0] && this.run(entry, start, at) !== FAILED) return true;
    }
    return false;
  }
}
