import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import SOURCE from "./BinaryTrees.java";
import type { Contender } from "./contest.js";

const CLASS = "BinaryTrees";

/** The first line of `java -version`, if there is a Java. */
export function javaVersion(): string | undefined {
  return spawnSync("java", ["-version"], { encoding: "utf8" })
    .stderr?.split("\n")
    .find((line) => line.includes("version"));
}

/** binary-trees for the JVM, compiled beforehand so that the compiler has no part in a run's heap or time. */
export class JavaProgram implements Disposable {
  readonly #folder: string;
  /** Why it could not be compiled. */
  readonly problem: string | undefined;

  constructor(parentFolder: string = tmpdir()) {
    this.#folder = mkdtempSync(join(parentFolder, "catalpa-java-"));
    writeFileSync(join(this.#folder, `${CLASS}.java`), SOURCE);
    const compile = ["--module", "jdk.compiler/com.sun.tools.javac.Main", `${CLASS}.java`];
    const { error, status } = spawnSync("java", compile, { cwd: this.#folder });
    if (error) this.problem = "java is not on the PATH.";
    else if (status !== 0)
      this.problem = "This Java cannot compile the program, which takes a JDK of version 11 or later.";
  }

  contender(name: string, flags: readonly string[], depth: number): Contender {
    return { name, executable: "java", command: [...flags, "-cp", this.#folder, CLASS, String(depth)] };
  }

  [Symbol.dispose](): void {
    rmSync(this.#folder, { recursive: true, force: true });
  }
}
