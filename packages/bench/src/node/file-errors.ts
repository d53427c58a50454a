const PROBLEMS: Readonly<Record<string, string>> = {
  ENOENT: "There is no such file or folder",
  ENOTDIR: "There is no such folder",
  EISDIR: "It is a folder",
  EACCES: "There is no permission for it",
  ENOSPC: "The disk is full",
};

export function describeFileError({ code, message }: { readonly code?: string; readonly message: string }): string {
  return `${PROBLEMS[code ?? ""] ?? message}.`;
}
