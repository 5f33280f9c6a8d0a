import { cpSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import type { Repository } from '../../git/repository.ts';
import { attempt, writeAtomically } from '../files.ts';
import { deathFile } from './recovery.ts';

const noteSchema = z.object({ root: z.string(), gitDir: z.string(), commonDir: z.string(), scratchRefs: z.string() });

const noteFile = (vault: string) => join(vault, 'borrowed');

export const vaultOf = ({ gitDir }: Pick<Repository, 'gitDir'>): string => join(gitDir, 'firstbad', 'saved');

/** Written before the hunt takes another repository, so that whoever recovers ours finds that one too. */
export function noteBorrowed(vault: string, other: Repository): void {
  writeAtomically(noteFile(vault), JSON.stringify(noteSchema.parse(other)));
}

/** The other repository that a killed hunt still held. Copies the time of the kill into its vault. */
export function stillBorrowed(vault: string, { git }: Repository): Repository | undefined {
  const other = attempt(() => noteSchema.parse(JSON.parse(readFileSync(noteFile(vault), 'utf8'))));
  if (!other || !existsSync(vaultOf(other))) return undefined;
  attempt(() => cpSync(deathFile(vault), deathFile(vaultOf(other)), { preserveTimestamps: true, force: false }));
  return { ...other, git: git.at(other.root), subdirectory: '' };
}
