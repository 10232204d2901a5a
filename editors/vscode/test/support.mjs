// What the tests of the extension share. A failed test leaves a screenshot in the temporary folder.
import { mkdirSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { after, it } from "node:test";

export const MARKUP = "<img src=x> **b** [l](command:c)";

export function write(folder, files) {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text, { mode: text.startsWith("#!") ? 0o755 : 0o644 });
  }
}

export function testsOf(editor) {
  after(() => editor.stop());
  return (name, body) =>
    it(name, () =>
      body().catch(async (error) => {
        await editor.page.screenshot({ path: join(tmpdir(), `pstable-${name.replace(/\W+/g, "-")}.png`) });
        throw error;
      }),
    );
}
