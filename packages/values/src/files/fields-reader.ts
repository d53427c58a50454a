import { setOwn } from "../contract/plain.js";
import type { Variant } from "../kinds/records/variant.js";
import { compile } from "../memory/eval.js";
import type { Match } from "./matching.js";

/** Names go into the source only as string literals, and only those that the own type has. */
export function fieldsReader({ saved: { names }, own, parts }: Match): Match["read"] {
  const { owner, name, hasInheritedName } = own.variant as Variant;
  const members = names.map((field, i) => `${JSON.stringify(field)}: part${i}.read(from)`);
  if (owner.tagKey !== undefined) members.unshift(`${JSON.stringify(owner.tagKey)}: ${JSON.stringify(name)}`);
  const scope = Object.fromEntries(parts.map((part, i) => [`part${i}`, part]));
  return (
    (hasInheritedName ? undefined : compile<Match["read"]>(`return (from) => ({ ${members} });`, scope)) ??
    ((from): unknown => {
      const fields = {};
      if (owner.tagKey !== undefined) setOwn(fields, owner.tagKey, name);
      parts.forEach((part, i) => setOwn(fields, names[i], part.read(from)));
      return fields;
    })
  );
}
