// Follows the sharing in one routine. A write outdates everything else that holds the object, and a later use of that is refused.

import { COPYING_PARTS, READING_PARTS, WRITING_ARRAYS } from "../forms/primitives.js";
import { type Label, type Routine, type Step, type StepOf, Value } from "../forms/steps.js";
import type { Variable } from "../forms/tree.js";
import type { Place } from "../refusals.js";
import { HOLDS, IS_PART, SAME, compose, flip, pair, pairsOf, shallowest } from "./depths.js";
import type { Inquiry, Summary, WriteAt } from "./inquiry.js";
import type { Lifetimes } from "./lifetimes.js";
import { type Blame, type Holder, Sharing, type Source, WORLD } from "./sharing.js";

export class Check {
  /** Whether this check has added to the routine's summary. */
  isMore: boolean = false;
  readonly #inquiry: Inquiry;
  readonly #routine: Routine;
  readonly #summary: Summary;
  readonly #lifetimes: Lifetimes;
  readonly #arrivals: Map<Label, Sharing> = new Map();
  /** The values that stand for the path of a write while its arguments are evaluated, with the variable at its root. */
  readonly #openPaths: Map<Holder, Variable | undefined> = new Map();

  constructor(inquiry: Inquiry, routine: Routine, lifetimes: Lifetimes) {
    [this.#inquiry, this.#routine, this.#lifetimes] = [inquiry, routine, lifetimes];
    this.#summary = inquiry.summaryOf(routine);
    const state = new Sharing();
    [...routine.parameters, ...this.#summary.variables].forEach((holder, i) => {
      if (holder instanceof Value && !inquiry.follows(holder.type)) return;
      state.derive(this.#summary.inputs[i], []);
      state.derive(holder, [[this.#summary.inputs[i], SAME]]);
    });
    this.#run(routine.steps, state);
  }

  #run(steps: readonly Step[], start: Sharing): void {
    let state: Sharing | undefined = start;
    for (const step of steps) {
      for (const { value } of step.args) this.#use(state, value, step.place);
      if (!(state = this.#step(state, step))) return;
      const ended = step.op === "block" ? state.holders : [...step.args.map(({ value }) => value), step.result];
      for (const holder of ended)
        if (holder instanceof Value && this.#lifetimes.isOver(holder, step)) state.drop(holder);
    }
  }

  #use(state: Sharing, holder: Holder, place: Place | undefined): void {
    const blame = state.outdated.get(holder);
    if (blame) this.#inquiry.report(blame, this.#openPaths.has(holder) ? "path" : "shared", place);
  }

  /** Returns what holds after the step, if anything comes after it. */
  #step(state: Sharing, step: Step): Sharing | undefined {
    const [first, ...others] = step.args.map(({ value }) => value);
    const give = (...sources: Source[]): void => {
      if (step.result && this.#inquiry.follows(step.result.type)) state.derive(step.result, sources);
    };
    const giveShared = (place: Place | undefined): void => (
      give(),
      step.result && state.link(step.result, WORLD, SAME, place)
    );
    switch (step.op) {
      case "block":
        this.#arrivals.delete(step.label);
        this.#run(step.blocks?.[0] ?? [], state);
        return this.#arrivals.get(step.label);
      case "loop":
        this.#arrivals.delete(step.label);
        for (let isMore = this.#jump(state, step as StepOf<"jump">); isMore;) {
          const before = (this.#arrivals.get(step.label) as Sharing).copy();
          this.#run(step.blocks?.[0] ?? [], before.copy());
          isMore = before.merge(this.#arrivals.get(step.label) as Sharing);
        }
        return undefined;
      case "jump":
        return void this.#jump(state, step as StepOf<"jump">);
      case "switch":
        return void step.blocks?.forEach((block) => this.#run(block, state.copy()));
      case "throw":
        state.giveAway(first, SAME, step.place);
        return void this.#mayThrow(state, step);
      case "return":
        return void this.#leave(state, first);
      case "unreachable":
        return undefined;
      case "call":
        this.#call(state, step);
        this.#mayThrow(state, step);
        break;
      case "caught":
        giveShared(undefined);
        break;
      case "make":
        give(...step.args.map(({ value }): Source => [value, step.shape.isDictionary ? SAME : HOLDS, step.place]));
        break;
      case "field":
        give([first, step.args[0].type.shapes.some(({ isDictionary }) => isDictionary) ? SAME : IS_PART]);
        break;
      case "primitive":
        if (READING_PARTS.has(step.name)) give([first, IS_PART]);
        else if (WRITING_ARRAYS.has(step.name))
          give(
            [first, SAME],
            ...others.map((value): Source => [value, COPYING_PARTS.has(step.name) ? pair(1, 1) : HOLDS]),
          );
        else give();
        break;
      case "alias":
        give([first, SAME, step.place]);
        break;
      case "giveAway":
        state.giveAway(first, SAME, step.place);
        break;
      case "cell":
        if (this.#inquiry.isFollowed(step.variable)) state.derive(step.variable, []);
        break;
      case "load":
        this.#use(state, step.variable, step.place);
        if (this.#inquiry.isFollowed(step.variable)) give([step.variable, SAME]);
        else giveShared(this.#inquiry.placeOfStore(step.variable) ?? step.place);
        break;
      case "store":
        if (this.#inquiry.isFollowed(step.variable)) state.derive(step.variable, [[others[0] ?? first, SAME]]);
        else state.giveAway(others[0] ?? first, SAME, step.place);
        if (step.isAssignment && step.place) this.#assign(state, step.variable, step.place);
        break;
      case "openPath":
        this.#openPaths.set(step.result as Value, step.variable);
        state.derive(
          step.result as Value,
          step.args.map(({ value }): Source => [value, SAME, step.place]),
        );
        break;
      case "change":
        this.#change(state, step);
    }
    return state;
  }

  #jump(state: Sharing, { label, args }: StepOf<"jump">): boolean {
    const changes = label.parameters.map((parameter, i) => [parameter, [[args[i].value, SAME]]] as const);
    state.replace(changes.filter(([{ type }]) => this.#inquiry.follows(type)));
    const arrived = this.#arrivals.get(label);
    return arrived ? arrived.merge(state) : this.#arrivals.set(label, state).size > 0;
  }

  #mayThrow(state: Sharing, { blocks }: Step): void {
    if (blocks) this.#run(blocks[0], state.copy());
    else if (this.#summary.variables.length > 0 || this.#routine.parameters.length > 0)
      this.#leave(state.copy(), undefined);
  }

  #leave(state: Sharing, result: Value | undefined): void {
    const { variables, inputs, outputs, sharing } = this.#summary;
    for (const variable of variables) this.#use(state, variable, undefined);
    [result, ...variables].forEach((holder, i) => holder && state.derive(outputs[i], [[holder, SAME]]));
    for (const holder of state.holders) if (!inputs.includes(holder) && !outputs.includes(holder)) state.drop(holder);
    if (sharing.merge(state)) this.isMore = true;
  }

  #assign(state: Sharing, variable: Variable, place: Place): void {
    for (const [path, root] of this.#openPaths)
      if (root === variable && state.has(path)) state.outdated.set(path, { write: place, name: variable.name });
    const { variables, assignments } = this.#summary;
    if (variables.includes(variable) && !assignments.has(variable))
      this.isMore = assignments.set(variable, place).size > 0;
  }

  /** Outdates all that shares the object at some depth in a holder. What the routine was given is its caller's to answer for. */
  #write(state: Sharing, holder: Holder, { depth, isLast, blame }: WriteAt): void {
    for (const [other, { relation, place }] of state.linksOf(holder)) {
      if (shallowest(relation) > depth) continue;
      const [input, blamed] = [this.#summary.inputs.indexOf(other), { ...blame, escape: place ?? blame.escape }];
      const depths = pairsOf(compose(pair(0, depth), relation)).flatMap(([a, b]) => (a === 0 ? [b] : []));
      if (other === WORLD) this.#inquiry.report(blamed, "shared", undefined);
      else if (input >= 0) for (const one of depths) this.#noteWrite({ input, depth: one, isLast, blame });
      else if (!this.#openPaths.has(other) || (isLast && depths.includes(0))) this.#outdate(state, other, blamed);
    }
    this.#outdate(state, holder, blame);
  }

  #outdate(state: Sharing, holder: Holder, blame: Blame): void {
    if (state.has(holder) && !state.outdated.has(holder)) state.outdated.set(holder, blame);
  }

  #noteWrite(write: WriteAt & { input: number }): void {
    const key = `${write.input} ${write.depth} ${write.isLast} ${write.blame.write.source.path}:${write.blame.write.at}`;
    if (!this.#summary.writes.has(key)) this.isMore = this.#summary.writes.set(key, write).size > 0;
  }

  #change(state: Sharing, { change, args, result, place }: StepOf<"change">): void {
    const [, root, ...stored] = args.map(({ value }) => value);
    change.path.forEach((type, depth) => {
      if (!place || !this.#inquiry.isWritten(type)) return;
      this.#write(state, root, {
        depth,
        isLast: depth === change.path.length - 1,
        blame: { write: place, name: change.name },
      });
    });
    for (const value of stored) {
      const blame = state.outdated.get(value);
      if (blame) this.#inquiry.report({ ...blame, escape: blame.escape ?? place }, "cycle", undefined);
    }
    const gained = change.stored.map(({ depth, isList }, i): Source => [stored[i], pair(depth, Number(isList)), place]);
    if (result && this.#inquiry.follows(result.type)) state.derive(result, [[root, SAME], ...gained]);
  }

  #call(state: Sharing, { target, args, result, place }: StepOf<"call">): void {
    const gives = result !== undefined && this.#inquiry.follows(result.type);
    if (!gives && !args.some(({ value }) => state.has(value)) && this.#inquiry.variablesOf(target).length === 0) return;
    const { variables, inputs, outputs, sharing, writes, assignments } = this.#inquiry.summaryOf(target, this.#routine);
    const given = [...args.map(({ value }) => value), ...variables];
    for (const variable of variables) this.#use(state, variable, place);
    for (const input of new Set([...writes.values()].map((write) => write.input))) {
      for (const write of writes.values())
        if (write.input === input)
          this.#write(state, given[input], { ...write, blame: { ...write.blame, escape: place } });
      given.forEach(
        (other, i) =>
          i !== input &&
          (other === given[input] || state.linksOf(other).has(given[input])) &&
          this.#useAfter(state, other, given[input], writes, input, place),
      );
    }
    for (const [variable, at] of assignments) this.#assign(state, variable, at);
    inputs.forEach((input, i) => {
      const link = sharing.linksOf(input).get(WORLD);
      if (link) state.giveAway(given[i], link.relation, link.place ?? place);
    });
    const made = [gives ? result : undefined, ...variables].flatMap((holder, i) =>
      holder ? [[holder, outputs[i]] as const] : [],
    );
    const sourcesOf = (output: Holder): Source[] =>
      [...sharing.linksOf(output)].flatMap(([to, link]): Source[] =>
        inputs.includes(to) ? [[given[inputs.indexOf(to)], link.relation, link.place]] : [],
      );
    state.replace(
      made.map(([holder, output]) => [holder, sourcesOf(output)]),
      (fresh) =>
        made.forEach(([, output], i) => {
          for (const [to, link] of sharing.linksOf(output)) {
            const other = to === WORLD ? WORLD : fresh[made.findIndex(([, one]) => one === to)];
            if (other) state.link(fresh[i], other, link.relation, link.place ?? place);
          }
        }),
    );
  }

  /** The callee has both, and does not know that its write to one of them changes the other. */
  #useAfter(
    state: Sharing,
    other: Holder,
    written: Holder,
    writes: Summary["writes"],
    input: number,
    place: Place | undefined,
  ): void {
    const link = state.linksOf(other).get(written);
    const depth = other === written ? 0 : shallowest(flip(link?.relation ?? 0));
    for (const write of writes.values())
      if (write.input === input && depth <= write.depth)
        this.#inquiry.report({ ...write.blame, escape: link?.place ?? place }, "shared", place);
  }
}
