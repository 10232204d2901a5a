// Builds pstable.vsix, with the server for this platform inside.
// Usage: node package.mjs [PATH-TO-pstable]. Without a path, it builds the server with cargo.
// release/build.py adds the options, for a server of another platform.
import { execFileSync, execSync } from "node:child_process";
import { copyFileSync, existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    platform: { type: "string", default: `${process.platform}-${process.arch === "arm" ? "armhf" : process.arch}` },
    target: { type: "string" },
    python: { type: "string", default: process.platform === "win32" ? "python" : "python3" },
    out: { type: "string", default: "pstable.vsix" },
  },
});
const name = options.platform.startsWith("win32") ? "pstable.exe" : "pstable";
// `npm run` changes the directory, and remembers the caller's in INIT_CWD.
const given = positionals[0] && resolve(process.env.INIT_CWD ?? ".", positionals[0]);
if (given && !existsSync(given)) {
  console.error(`error: there is no server at ${given}`);
  process.exit(2);
}
process.chdir(fileURLToPath(new URL("..", import.meta.url)));

/** @returns {string} The path of the release binary. */
function buildServer() {
  execFileSync("cargo", ["build", "--release", "--locked"], { stdio: "inherit" });
  const metadata = execFileSync("cargo", ["metadata", "--no-deps", "--format-version=1"], { encoding: "utf8" });
  return join(JSON.parse(metadata).target_directory, "release", name);
}

const server = given || buildServer();
if (!existsSync("node_modules")) {
  execSync("npm ci --ignore-scripts", { stdio: "inherit" });
}
await import("./build.mjs");
rmSync("server", { recursive: true, force: true });
mkdirSync("server");
copyFileSync(server, join("server", name));
const notices = ["../../release/notices.py", ...(options.target ? [options.target] : [])];
writeFileSync("server/THIRD-PARTY-LICENSES.txt", execFileSync(options.python, notices, { maxBuffer: 1 << 26 }));
copyFileSync("../../LICENSE", "LICENSE");
const { createVSIX } = await import("@vscode/vsce");
await createVSIX({
  packagePath: resolve(options.out),
  target: options.platform,
  dependencies: false,
  allowMissingRepository: true,
});
