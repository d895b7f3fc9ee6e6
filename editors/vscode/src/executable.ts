// Finds the server's executable. No place that is searched depends on the open project.

import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { homedir } from "node:os";
import * as path from "node:path";
import { promisify } from "node:util";

const NAME = process.platform === "win32" ? "loopwise.exe" : "loopwise";

/** The path of an executable that starts. Throws an error that tells the user what to do. */
export async function findExecutable(setting: string, extensionFolder: string): Promise<string> {
  const executable = setting ? configured(setting) : discovered(extensionFolder);
  try {
    await promisify(execFile)(executable, ["--version"], { cwd: extensionFolder, timeout: 30_000 });
  } catch (error) {
    const detail = (error instanceof Error ? error.message : String(error)).trim().split("\n").at(-1) ?? "";
    const advice = /z3/i.test(detail)
      ? " Z3 is missing: reinstall loopwise, or keep its archive's files together."
      : "";
    throw new Error(`${executable} does not start (${detail}).${advice}`, { cause: error });
  }
  return executable;
}

function configured(setting: string): string {
  const executable = setting.replace(/^~(?=[/\\])/, homedir);
  if (!path.isAbsolute(executable)) {
    throw new Error(`The setting loopwise.serverPath must be an absolute path, but is ${setting}.`);
  }
  if (!existsSync(executable)) {
    throw new Error(`The setting loopwise.serverPath names ${executable}, which does not exist.`);
  }
  return executable;
}

function discovered(extensionFolder: string): string {
  const folders = [
    path.join(extensionFolder, "server", "bin"),
    ...(process.env.PATH ?? "").split(path.delimiter).filter((folder) => path.isAbsolute(folder)),
    // An editor started from the desktop often lacks the shell's PATH.
    path.join(homedir(), ".cargo", "bin"),
  ];
  const executable = folders.map((folder) => path.join(folder, NAME)).find(existsSync);
  if (!executable) {
    throw new Error(
      "The loopwise executable was not found. Install it with `cargo install` or from a release archive, " +
        "then put it on the PATH or name it in the setting loopwise.serverPath.",
    );
  }
  return executable;
}
