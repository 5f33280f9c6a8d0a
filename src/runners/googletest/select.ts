import { unique, type Selector } from '../selecting/selector.ts';

export const googletestSelector: Selector = {
  runners: ['googletest'],
  // A test binary may have any name.
  match: () => undefined,
  narrow: () => undefined,

  variable: {
    name: 'GTEST_FILTER',
    value({ level, tests }, own, script) {
      const names = unique(tests.map(({ title, address = [] }) => `${address[0]}.${level === 'tests' ? title : '*'}`));
      // Two filters cannot be joined.
      const hasFilter = own !== '' || /gtest_filter/i.test(script);
      return hasFilter || !names.every((name) => /^[\w/.*]+$/.test(name)) ? undefined : names.join(':');
    },
  },
};
