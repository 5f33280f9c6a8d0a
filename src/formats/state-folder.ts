import { accessSync, constants, existsSync, mkdirSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import * as z from 'zod';
import { messageOf, quoted, UserError } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import { runSchema, type Run } from '../probe/run.ts';
import { writeAtomically } from '../workspace/files.ts';
import { runV1Schema } from './stored-runs.ts';
import { decodeText } from './text-file.ts';

const common = z.object({ hunt: z.string(), time: z.number() });
const fileSchema = z.discriminatedUnion('version', [
  common.extend({ version: z.literal(2), run: runSchema }),
  common.extend({ version: z.literal(1), run: runV1Schema }),
]);

/** One file for each run, so that many runners can write at once and their files can simply be poured together. */
export class StateFolder {
  readonly path: string;
  readonly #hunt: string;
  #lastTime = 0;

  constructor(path: string, hunt: string) {
    this.path = resolve(path);
    this.#hunt = hunt;
  }

  /** A file that cannot be used costs its run again, and nothing else. */
  read(warn: (message: string) => void): Run[] {
    const names = this.#list();
    const records: z.infer<typeof fileSchema>[] = [];
    const damaged: string[] = [];
    for (const name of names) {
      const record = readRecord(join(this.path, name));
      if (record) records.push(record);
      else damaged.push(name);
    }
    const ours = records.filter(({ hunt }) => hunt === this.#hunt);
    if (damaged.length > 0)
      warn(
        `state: ignoring files that are damaged or from a newer version (${damaged.length}), such as ${quoted(damaged[0]!)}.`,
      );
    if (ours.length < records.length) {
      warn(`state: ignoring files from a hunt with another script or bad commit (${records.length - ours.length}).`);
    }
    this.#lastTime = ours.reduce((latest, { time }) => Math.max(latest, time), 0);
    return ours.sort((a, b) => a.time - b.time || a.run.id.localeCompare(b.run.id)).map(({ run }) => run);
  }

  write(run: Run): void {
    // Order matters to the hunt, and the clocks of two runners may disagree.
    this.#lastTime = Math.max(Date.now(), this.#lastTime + 1);
    const record = { version: 2, hunt: this.#hunt, time: this.#lastTime, run };
    mkdirSync(this.path, { recursive: true });
    writeAtomically(join(this.path, `${run.commit.slice(0, 12)}-${run.id}.json`), `${JSON.stringify(record)}\n`);
  }

  #list(): string[] {
    let names: string[];
    try {
      if (!existsSync(this.path)) mkdirSync(this.path, { recursive: true });
      names = readdirSync(this.path, { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.json'));
      accessSync(this.path, constants.W_OK);
    } catch (error) {
      throw new UserError(
        `state: ${quoted(this.path)} cannot be used as a folder (${messageOf(error)}). Give another path.`,
      );
    }
    if (names.length > LIMITS.stateFiles) {
      throw new UserError(
        `state: ${quoted(this.path)} holds more than ${LIMITS.stateFiles} files. Give a folder of its own.`,
      );
    }
    return names;
  }
}

function readRecord(path: string) {
  try {
    if (!statSync(path).isFile() || statSync(path).size > LIMITS.stateFileBytes) return undefined;
    return fileSchema.parse(JSON.parse(decodeText(readFileSync(path))));
  } catch {
    return undefined;
  }
}
