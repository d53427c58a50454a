import { type Listing, getLocal } from "./code.js";
import { Op, Type } from "./opcodes.js";

const I32_WRAP_I64 = 0xa7;
const I32_REINTERPRET_F32 = 0xbc;
const I64_REINTERPRET_F64 = 0xbd;
const I64_SHR_U = 0x88;
const I64_TRUNC_SAT_F32_S = [Op.Bulk, 4];
const I64_TRUNC_SAT_F64_S = [Op.Bulk, 6];
const I32X4_EXTRACT_LANE = [Op.Vector, 27];

function halvesOf(bits: Listing): Listing[] {
  return [
    [bits, I32_WRAP_I64],
    [bits, Op.I64Const, 32, I64_SHR_U, I32_WRAP_I64],
  ];
}

/** Code for each word of a local that could be a pointer. A language whose numbers are all floats may keep an address as one. */
export function pointerWordsOf(type: Type, local: number): Listing[] {
  const value = getLocal(local);
  switch (type) {
    case Type.I32:
      return [value];
    case Type.I64:
      return halvesOf(value);
    case Type.F32:
      return [
        [value, I32_REINTERPRET_F32],
        [value, I64_TRUNC_SAT_F32_S, I32_WRAP_I64],
      ];
    case Type.F64:
      return [...halvesOf([value, I64_REINTERPRET_F64]), [value, I64_TRUNC_SAT_F64_S, I32_WRAP_I64]];
    case Type.V128:
      return [0, 1, 2, 3].map((lane) => [value, I32X4_EXTRACT_LANE, lane]);
    default:
      return [];
  }
}
