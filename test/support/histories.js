// Plans of commits, from which a real or a simulated repository can be made.

/** A topic of three commits, forked at `fork` and merged after m2. */
export const withTopic = (files, fork = 'm1') => [
  { name: 'old' },
  { name: 0, files: files[0] },
  { name: 'm1', files: files.m1 },
  { name: 'm2', files: files.m2 },
  { name: 't1', parents: [fork], files: files.t1, branch: 'topic' },
  { name: 't2', files: files.t2, branch: 'topic' },
  { name: 't3', files: files.t3, branch: 'topic' },
  { name: 'merge', parents: ['m2', 't3'], files: files.merge },
  { name: 'm3', files: files.m3 },
  { name: 'm4' },
];

/** A release branch that was never merged back, beside commits 1 to 5. */
export const withRelease = (files) => [
  { name: 0 },
  { name: 'base', files: files.base },
  { name: 'release', branch: 'release', files: files.release },
  { name: 1, parents: ['base'], files: files[1] },
  ...[2, 3, 4, 5].map((name) => ({ name, files: files[name] })),
];

/** Three commits with a root of their own, merged into the mainline. */
export const withImport = (files) => [
  { name: 0, files: { feature: '' } },
  { name: 1 },
  { name: 'i1', parents: [], branch: 'other' },
  { name: 'i2', files: files.i2, branch: 'other' },
  { name: 'i3', branch: 'other' },
  { name: 'import', parents: [1, 'i3'] },
  { name: 2 },
];

/** Three commits on each side of a merge. */
export const twoSides = (files) => [
  { name: 0, files: { shared: 'base' } },
  ...['m1', 'm2', 'm3'].map((name) => ({ name, files: files[name] })),
  { name: 't1', parents: [0], branch: 'topic' },
  ...['t2', 't3'].map((name) => ({ name, files: files[name], branch: 'topic' })),
  { name: 'merge', parents: ['m3', 't3'], files: files.merge },
  { name: 'after' },
];
