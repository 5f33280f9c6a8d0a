// The public interface as action.yml and as a page of the manual, both from the one schema.
import { format, resolveConfig } from 'prettier';
import { stringify } from 'yaml';
import { CONTEXT_INPUTS } from '../src/action/inputs.ts';
import { OUTPUTS } from '../src/action/print/outputs.ts';
import {
  actionSchema,
  deliverySchema,
  describeOptions,
  huntSchema,
  jobSchema,
  type NamedOption,
} from '../src/options/schema.ts';

const formatted = async (text: string, filepath: string) =>
  format(text, { ...(await resolveConfig(filepath)), filepath });

const hasLiteralDefault = (option: NamedOption) => option.default !== undefined && option.isLiteral === true;

const meaningOf = ({ description, list }: NamedOption) => description + (list ? ' One a line.' : '');

function actionInput(option: NamedOption): { description: string; default?: string } {
  const { name } = option;
  const description = meaningOf(option);
  if (name === 'token') return { description, default: '${{ github.token }}' };
  if (hasLiteralDefault(option)) return { description, default: option.default };
  return { description: description + (option.default ? ` Default: ${option.default}.` : '') };
}

export function actionYaml(): Promise<string> {
  const inputs = describeOptions(actionSchema).map((option) => [option.name, actionInput(option)] as const);
  const context = Object.entries(CONTEXT_INPUTS).map(
    ([name, value]) => [name, { description: 'Set by the runner. Leave it out.', default: value }] as const,
  );
  const action = {
    name: 'firstbad',
    description: 'Finds the commit that broke a test, files an issue and tells its author.',
    branding: { icon: 'crosshair', color: 'red' },
    inputs: Object.fromEntries([...inputs, ...context]),
    outputs: Object.fromEntries(Object.entries(OUTPUTS).map(([name, description]) => [name, { description }])),
    runs: { using: 'node24', main: 'dist/index.js' },
  };
  return formatted(
    `# Written by "npm run bundle" from src/options/schema.ts.\n${stringify(action, { lineWidth: 0 })}`,
    'action.yml',
  );
}

function inputTable(options: readonly NamedOption[]): string {
  const defaultOf = (option: NamedOption) =>
    hasLiteralDefault(option) ? `\`${option.default}\`` : (option.default ?? '');
  const rows = options.map((option) => `| \`${option.name}\` | ${defaultOf(option)} | ${meaningOf(option)} |`);
  return ['| Input | Default | Meaning |', '|---|---|---|', ...rows].join('\n');
}

const withGenerated = (page: string, name: string, content: string) =>
  page.replace(new RegExp(`(?<=<!-- ${name}:.*-->\\n)[^]*(?=<!-- /${name} -->)`), () => `\n${content}\n\n`);

/** The reference, with its tables of inputs and outputs brought up to date. */
export function referencePage(page: string): Promise<string> {
  const inputs = [
    ['The hunt', huntSchema],
    ['The job, in the action only', jobSchema],
    ['Issues and mail, in the action only', deliverySchema],
  ] as const;
  const tables = inputs.map(([heading, schema]) => `### ${heading}\n\n${inputTable(describeOptions(schema))}`);
  const outputs = Object.entries(OUTPUTS).map(([name, description]) => `| \`${name}\` | ${description} |`);
  const withInputs = withGenerated(page, 'inputs', tables.join('\n\n'));
  return formatted(
    withGenerated(withInputs, 'outputs', ['| Output | Meaning |', '|---|---|', ...outputs].join('\n')),
    'docs/reference.md',
  );
}
