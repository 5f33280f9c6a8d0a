import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { quoted, UserError } from '../../errors.ts';

const paths = z.array(z.string());
/** Path, offset, size, mode and time. */
const packedFile = z.tuple([z.string(), z.number(), z.number(), z.number(), z.number()]);

// Version 1 lacks the fields that have a default, and did not know the bytes of tracked files.
const snapshotSchema = z.object({
  version: z.literal([1, 2]),
  /** From the checkout that holds this one; empty at the top. */
  path: z.string(),
  gitDir: z.string(),
  head: z.string(),
  branch: z.string().optional(),
  /** Tracked files with local edits, and those deleted locally. They come back at the end. */
  edited: paths,
  deleted: paths,
  unwatched: paths,
  /** Files that git takes for unchanged, but whose bytes are not the blob's: filters and line endings do that. */
  converted: paths.default([]),
  /** Files that need no copy, each with the LFS object that holds its bytes. */
  lfsObjects: z.array(z.tuple([z.string(), z.string()])).default([]),
  lfsConfig: z.array(z.tuple([z.string(), z.string()])).default([]),
  /** Left out by a sparse checkout. */
  sparse: paths.default([]),
  /** The user's untracked files, which every run sees as they were. */
  kept: paths,
  packed: z.array(packedFile).default([]),
  /** All folders but those inside ignored ones. */
  folders: paths.default([]),
  emptyFolders: paths,
  /** Permissions that git would not bring back by itself. */
  modes: z.array(z.tuple([z.string(), z.number()])),
  /** Never removed, whatever another commit's .gitignore says. */
  ignored: paths,
  uninitialisedSubmodules: paths,
  moduleDirs: paths,
  get submodules() {
    return z.array(snapshotSchema);
  },
});

/** How a checkout was when the hunt began. The files that it names are copied to a folder beside it. */
export type Snapshot = z.infer<typeof snapshotSchema>;
export type PackedFile = z.infer<typeof packedFile>;

/** Files of the git directory that checking out and merging change. */
export const GIT_FILES = ['index', 'ORIG_HEAD', 'SQUASH_MSG', 'MERGE_MSG'];

export const snapshotFile = (vault: string): string => join(vault, 'snapshot.json');
export const submoduleVault = (vault: string, index: number): string => join(vault, `submodule-${index}`);

export function readSnapshot(vault: string): Snapshot | undefined {
  const snapshot = readStored(snapshotFile(vault), snapshotSchema);
  return snapshot?.version === 1 ? withDisplacedFiles(snapshot, vault) : snapshot;
}

/** Version 1 copied the ignored files that were in a commit's way, and listed them apart. */
function withDisplacedFiles(snapshot: Snapshot, vault: string): Snapshot {
  return {
    ...snapshot,
    kept: [...snapshot.kept, ...(readStored(join(vault, 'displaced.json'), paths) ?? [])],
    submodules: snapshot.submodules.map((inner, index) => withDisplacedFiles(inner, submoduleVault(vault, index))),
  };
}

function readStored<T>(file: string, schema: z.ZodType<T>): T | undefined {
  if (!existsSync(file)) return undefined;
  try {
    return schema.parse(JSON.parse(readFileSync(file, 'utf8')));
  } catch {
    throw new UserError(
      `An earlier hunt left your files in ${quoted(join(file, '..'))}, in a form that this version cannot read. ` +
        'Copy back what you need from its "files" folder, then delete it.',
    );
  }
}
