// How a layer checks its options, and shows a value in an error.

export {
  GiB,
  KiB,
  MiB,
  checkBytes,
  checkChoice,
  checkInteger,
  isIntegerIn,
  readOptions,
  show,
  showBytes,
} from "./options.js";
