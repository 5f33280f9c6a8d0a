import { it } from 'vitest';
import { expectToTellFailuresApart } from '../support/digest.js';

const TOOLS = {
  unittest: {
    command: () => ['python3', '-m', 'unittest'],
    files: ({ sum = 3, sort = 1, above = '' }) => ({
      'test_math.py': `${above}\nimport unittest\nclass Math(unittest.TestCase):\n  def test_adds_up(self): self.assertEqual(${sum}, 3)\n  def test_sorts(self): self.assertEqual(${sort}, 1)\n`,
    }),
    shows: 'test_adds_up',
  },
  gcc: {
    command: () => ['gcc', '-fsyntax-only', '-fdiagnostics-color=always', 'math.c'],
    files: ({ sum = 3, sort = 1, above = '' }) => ({
      'math.c': `${above}\nint sum(void) { return ${sum === 3 ? 3 : `total + ${sum}`}; }\nint sort(void) { return ${sort === 1 ? 1 : 'order'}; }\n`,
    }),
    shows: 'undeclared',
  },
};

it.each(Object.keys(TOOLS))('real output of %s tells the hunted failure from others', (name) =>
  expectToTellFailuresApart(TOOLS[name]),
);
