import * as z from 'zod';
import type { LockReader } from './lock.ts';
import { parseJson } from './npm.ts';

/** For files that programs write a line at a time. The pattern captures a name and a version. */
const matching =
  (pattern: RegExp): LockReader =>
  (text) => {
    if (/^<{7} /m.test(text)) throw new Error('It holds a merge conflict.');
    const matches = [...text.replace(/^\ufeff|\r/g, '').matchAll(pattern)];
    return { packages: matches.map(([, name, version]) => ({ name: name!, version: version!.trim() })) };
  };

/** Cargo, Poetry, PDM and uv. */
export const readTomlLock = matching(/^\[\[packages?\]\]\nname = "([^"\n]+)"\nversion = "([^"\n]+)"/gm);
export const readRequirements = matching(/^(\w[\w.-]*)(?:\[[^\]\n]*\])? *(?:===?|(?=[<>~!]))([^#;\\\n]+)/gm);
export const readGoMod = matching(/^(?:require |\t)([^\s(]+) (v\S+)(?: \/\/.*)?$/gm);
export const readGemfileLock = matching(/^ {4}([\w.-]+) \(([^)\n]+)\)$/gm);

const composerPackages = z.array(z.object({ name: z.string(), version: z.string() })).default([]);
const composerSchema = z.object({ packages: composerPackages, 'packages-dev': composerPackages });

export const readComposerLock: LockReader = (text) => ({
  packages: Object.values(composerSchema.parse(parseJson(text))).flat(),
});

const pipfilePackages = z.record(z.string(), z.object({ version: z.string().default('') })).default({});
const pipfileSchema = z.object({ default: pipfilePackages, develop: pipfilePackages });

export const readPipfileLock: LockReader = (text) => ({
  packages: Object.values(pipfileSchema.parse(parseJson(text)))
    .flatMap((group) => Object.entries(group))
    .map(([name, { version }]) => ({ name, version: version.replace(/^==/, '') })),
});
