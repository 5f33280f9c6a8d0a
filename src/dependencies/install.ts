import * as z from 'zod';

/** Which releases `setup` may install for a run, in place of tonight's. */
export const installSchema = z.object({
  /** Only those published before this time. */
  before: z.string().max(40).optional(),
});

/** What a run had installed, or why that failed. */
export const installedSchema = z.object({
  problem: z.string().max(1000).optional(),
});

export type Install = z.infer<typeof installSchema>;
export type Installed = z.infer<typeof installedSchema>;

/** In a few words, for the list of runs. */
export const describeInstall = ({ before }: Install): string => (before ? `releases before ${before}` : 'all releases');
