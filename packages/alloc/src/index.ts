export { type Engine, chooseEngine } from "./engine.js";
export { HeapExhaustedError, InvalidReferenceError, LayoutError } from "./errors.js";
export {
  type Global,
  type Handle,
  type Handles,
  type Mutator,
  NULL,
  type Null,
  type ObjectType,
  type Ref,
  type ShadowStack,
  type SlotWriter,
  type TypeLayout,
  allocate,
  tryAllocate,
} from "./mutator.js";
export { SLOT_BYTES, sizeClassFor } from "./size-classes.js";
export { Space, type SpaceOptions } from "./space.js";
export { MAX_FIELD_WORDS, MAX_TYPES, checkLayout } from "./type-table.js";
