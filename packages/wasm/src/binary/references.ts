// The numbers of functions that a module has outside its code: in its tables' segments, and in its globals.

import { type Bytes, Reader, join, unsigned, vector } from "./bytes.js";
import { readConstant } from "./module.js";
import { Op, indexed } from "./opcodes.js";

type Renumber = (index: number) => number;

/** The bits of an element segment's first number. */
enum Flag {
  IsNotActive = 1,
  NamesTable = 2,
  HasExpressions = 4,
}

function renumberConstant(reader: Reader, renumber: Renumber): Bytes {
  const bytes = reader.span(() => readConstant(reader));
  if (bytes[0] !== Op.RefFunc) return bytes;
  return [...indexed(Op.RefFunc, renumber(new Reader(bytes.subarray(1)).number())), Op.End];
}

export function renumberGlobal(bytes: Uint8Array, renumber: Renumber): Bytes {
  const reader = new Reader(bytes);
  return join([[reader.byte(), reader.byte()], renumberConstant(reader, renumber)]);
}

/** The segments of a section of elements. */
export function renumberElements(section: Uint8Array, renumber: Renumber): Bytes[] {
  const reader = new Reader(section);
  return reader.vector(() => {
    let flags = 0;
    const head = reader.span(() => {
      flags = reader.number();
      const mode = flags & (Flag.IsNotActive | Flag.NamesTable);
      if (mode === Flag.NamesTable) reader.number();
      if ((mode & Flag.IsNotActive) === 0) readConstant(reader);
      // The type of its elements.
      if (mode !== 0) reader.byte();
    });
    const read = (): Bytes =>
      flags & Flag.HasExpressions ? renumberConstant(reader, renumber) : unsigned(renumber(reader.number()));
    return join([head, vector(reader.vector(read))]);
  });
}
