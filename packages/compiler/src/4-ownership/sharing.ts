// Which values may share objects at one point of a routine, and which of them a write has left with an old object.

import type { Place } from "../refusals.js";
import { type Relation, SAME, compose, flip, shallowest } from "./depths.js";

/** A value, a variable in memory, or what one of these was when the routine was called. Known by its identity. */
export type Holder = object;

/** Stands for all code that is not followed. What a value shares with it, or has twice, can never be written to. */
export const WORLD: Holder = {};

export interface Link {
  readonly relation: Relation;
  /** Where the two have come to share. */
  readonly place: Place | undefined;
}

export interface Blame {
  readonly write: Place;
  readonly name: string;
  readonly escape?: Place;
}

export type Source = readonly [Holder, Relation, Place?];

/** Invariant: links are closed. If two holders may share an object they have a link, so any other holder can be dropped. */
export class Sharing {
  readonly #links: Map<Holder, Map<Holder, Link>> = new Map();
  readonly outdated: Map<Holder, Blame> = new Map();

  get holders(): Holder[] {
    return [...this.#links.keys()];
  }

  has(holder: Holder): boolean {
    return this.#links.has(holder);
  }

  linksOf(holder: Holder): ReadonlyMap<Holder, Link> {
    return this.#links.get(holder) ?? new Map();
  }

  copy(): Sharing {
    const copy = new Sharing();
    copy.merge(this);
    return copy;
  }

  /** Adds all that holds in another. Returns whether that is more. */
  merge(other: Sharing): boolean {
    let isMore = false;
    for (const [holder, links] of other.#links) {
      if (!this.#links.has(holder)) isMore = this.#links.set(holder, new Map(links)).size > 0;
      else for (const [to, link] of links) isMore = this.#add(holder, to, link) || isMore;
    }
    for (const [holder, blame] of other.outdated)
      if (!this.outdated.has(holder)) isMore = this.outdated.set(holder, blame).size > 0;
    return isMore;
  }

  drop(holder: Holder): void {
    for (const other of this.linksOf(holder).keys()) this.#links.get(other)?.delete(holder);
    this.#links.delete(holder);
    this.outdated.delete(holder);
  }

  link(a: Holder, b: Holder, relation: Relation, place: Place | undefined): void {
    this.#add(a, b, { relation, place });
    if (b !== WORLD) this.#add(b, a, { relation: flip(relation), place });
  }

  /** Makes a holder anew, from its relation to each of some others. It must not be one of them. */
  derive(holder: Holder, sources: readonly Source[]): void {
    this.drop(holder);
    this.#links.set(holder, new Map());
    for (const [source, relation, place] of sources) {
      if (!this.has(source)) continue;
      const earlier = this.linksOf(holder).get(source);
      const twice = compose(earlier?.relation ?? 0, flip(relation));
      if (twice) this.link(holder, WORLD, twice | flip(twice), place ?? earlier?.place);
      for (const [other, link] of [...this.linksOf(source)])
        if (other !== holder) this.link(holder, other, compose(relation, link.relation), link.place ?? place);
      this.link(holder, source, relation, place);
    }
  }

  /** Gives each of some holders the sources beside it, all at once. */
  replace(
    changes: readonly (readonly [Holder, readonly Source[]])[],
    between: (made: readonly Holder[]) => void = () => {},
  ): void {
    const made = changes.map(() => ({}));
    changes.forEach(([, sources], i) => this.derive(made[i], sources));
    between(made);
    changes.forEach(([holder], i) => {
      this.derive(holder, [[made[i], SAME]]);
      this.drop(made[i]);
    });
  }

  /** @param relation To the world. */
  giveAway(holder: Holder, relation: Relation, place: Place | undefined): void {
    if (!this.has(holder)) return;
    for (const [other, link] of [...this.linksOf(holder)])
      if (other !== WORLD) this.link(other, WORLD, compose(flip(link.relation), relation), place ?? link.place);
    this.link(holder, WORLD, relation, place);
  }

  #add(holder: Holder, to: Holder, link: Link): boolean {
    const links = this.#links.get(holder);
    const old = links?.get(to);
    const relation = link.relation | (old?.relation ?? 0);
    if (!links || relation === (old?.relation ?? 0)) return false;
    const isNearer = !old?.place || shallowest(link.relation) < shallowest(old.relation);
    links.set(to, { relation, place: isNearer ? (link.place ?? old?.place) : old.place });
    return true;
  }
}
