import { Reader } from "./bytes.js";
import { type Listing, assemble } from "./code.js";
import { type Module, readType, refuseFeature } from "./module.js";
import {
  BULK,
  EMPTY_BLOCK,
  NOTHING,
  Op,
  type Plain,
  SINGLE_BYTE,
  type Signature,
  type Type,
  VECTOR,
} from "./opcodes.js";

const NO_LABELS: readonly number[] = [];
/** A catch clause of this kind or a higher one names no tag. */
const CATCH_ALL = 2;

export interface Instruction {
  readonly op: Op;
  /** Where it lies in its function's body. */
  readonly start: number;
  readonly end: number;
  readonly plain: Plain | undefined;
  /** The number of a local, a global, a function or a tag. */
  readonly index: number;
  /** That of a block or a call. */
  readonly signature: Signature;
  /** Where it may branch to. */
  readonly labels: readonly number[];
}

export interface Code {
  readonly body: Uint8Array;
  readonly signature: Signature;
  /** Parameters first. */
  readonly locals: readonly Type[];
  /** The encodings of the declared groups of locals. */
  readonly groups: readonly Uint8Array[];
  readonly instructions: readonly Instruction[];
}

export function opensBlock(op: Op): boolean {
  return op === Op.Block || op === Op.Loop || op === Op.If || op === Op.Try || op === Op.TryTable;
}

function readBlockType(reader: Reader, module: Module): Signature {
  const first = reader.bytes[reader.at];
  if (first < EMPTY_BLOCK || first >= 0x80) return module.signatures[reader.number()];
  return first === EMPTY_BLOCK ? (reader.byte(), NOTHING) : { parameters: [], results: [readType(reader)] };
}

function readPlain(reader: Reader, op: number): Plain {
  if (op === Op.Atomic) refuseFeature("threads");
  if (op === Op.Gc) refuseFeature("WasmGC");
  const plain = op === Op.Bulk ? BULK[reader.number()] : op === Op.Vector ? VECTOR[reader.number()] : SINGLE_BYTE[op];
  if (!plain) refuseFeature(`an instruction that starts with 0x${op.toString(16)}`);
  for (let i = 0; i < plain.immediates[0]; i++) reader.number();
  reader.at += plain.immediates[1];
  return plain;
}

function readInstruction(reader: Reader, module: Module): Instruction {
  const start = reader.at;
  const op: Op = reader.byte();
  let [index, signature, labels] = [0, NOTHING, NO_LABELS];
  let plain: Plain | undefined;
  switch (op) {
    case Op.Block:
    case Op.Loop:
    case Op.If:
    case Op.Try:
      signature = readBlockType(reader, module);
      break;
    case Op.TryTable:
      signature = readBlockType(reader, module);
      labels = reader.vector(() => (reader.byte() < CATCH_ALL && reader.number(), reader.number()));
      break;
    case Op.Br:
    case Op.BrIf:
      labels = [reader.number()];
      break;
    case Op.BrTable:
      labels = [...new Set([...reader.vector(() => reader.number()), reader.number()])];
      break;
    case Op.Call:
    case Op.ReturnCall:
      signature = module.functions[(index = reader.number())];
      break;
    case Op.CallIndirect:
    case Op.ReturnCallIndirect:
      signature = module.signatures[reader.number()];
      reader.number();
      break;
    case Op.Catch:
    case Op.Throw:
    case Op.Rethrow:
    case Op.Delegate:
    case Op.LocalGet:
    case Op.LocalSet:
    case Op.LocalTee:
    case Op.GlobalGet:
    case Op.GlobalSet:
      index = reader.number();
      break;
    case Op.TypedSelect:
      reader.vector(() => readType(reader));
      break;
    case Op.Unreachable:
    case Op.Else:
    case Op.ThrowRef:
    case Op.End:
    case Op.Return:
    case Op.CatchAll:
    case Op.Select:
      break;
    default:
      plain = readPlain(reader, op);
  }
  return { op, start, end: reader.at, plain, index, signature, labels };
}

export function readCode(module: Module, body: Uint8Array, signature: Signature): Code {
  const reader = new Reader(body);
  const locals = [...signature.parameters];
  const groups = reader.vector(() =>
    reader.span(() => {
      for (let [count, type] = [reader.number(), readType(reader)]; count > 0; count--) locals.push(type);
    }),
  );
  const instructions: Instruction[] = [];
  while (reader.hasMore) instructions.push(readInstruction(reader, module));
  return { body, signature, locals, groups, instructions };
}

/** The function's body, with what `replace` gives in the place of each instruction for which it gives anything. */
export function rewritten(
  { body, instructions }: Code,
  replace: (instruction: Instruction, at: number) => Listing | undefined,
): Uint8Array {
  const parts: Listing[] = [];
  let copied = 0;
  instructions.forEach((instruction, at) => {
    const replacement = replace(instruction, at);
    if (replacement === undefined) return;
    parts.push(body.subarray(copied, instruction.start), replacement);
    copied = instruction.end;
  });
  return assemble([parts, body.subarray(copied)]);
}
