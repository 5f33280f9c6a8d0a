import { quote } from 'shlex';
import { RUBY_WRITER } from '../junit/ruby.ts';
import type { Writer } from '../junit/writer.ts';

// A formatter in SPEC_OPTS would replace the user's own.
const HOOK = String.raw`${RUBY_WRITER}
ENV['FIRSTBAD_IN_RUBY_TEST'] = '1'
RSpec.configure do |config|
  config.after(:suite) do
    cases = config.reporter.examples.map do |example|
      data, result, error = example.metadata, example.execution_result, example.exception
      # An example without a description gets one that depends on how it ends. Its source stays the same.
      name = data[:description_args].empty? ? (File.readlines(data[:absolute_file_path])[data[:line_number] - 1].strip rescue 'it {') : data[:description]
      frames = error && config.backtrace_formatter.format_backtrace(error.backtrace || [], data)
      [example.example_group.metadata[:full_description], name, File.expand_path(data[:rerun_file_path]), result.run_time,
       { failed: 'failure', pending: 'skipped' }[result.status], error && [error.message.strip, *frames].join("\n")]
    end
    write_report[__dir__, cases]
  end
end if is_outermost
`;

export const rspecWriter: Writer = {
  name: 'rspec',
  files: { 'report.rb': HOOK },
  ask: (folder, { SPEC_OPTS: own = '' }) => ({ SPEC_OPTS: `${own} --require ${quote(`${folder}/report.rb`)}`.trim() }),
};
