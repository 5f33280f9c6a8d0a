import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export default function setup() {
  const folder = realpathSync.native(mkdtempSync(join(tmpdir(), 'firstbad-tests-')));
  process.env.FIRSTBAD_TESTS = folder;
  return () => rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
}
