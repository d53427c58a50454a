export type { Engine } from "./engine.js";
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
  type TypeLayout,
  allocate,
  tryAllocate,
} from "./mutator.js";
export { Space, type SpaceOptions } from "./space.js";
