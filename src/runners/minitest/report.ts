import { delimiter } from 'node:path';
import { RUBY_WRITER } from '../junit/ruby.ts';
import type { Writer } from '../junit/writer.ts';

// It listens to the main reporter, since other plugins replace the list of reporters.
const PLUGIN = String.raw`${RUBY_WRITER}
Minitest.define_singleton_method(:plugin_firstbad_init) do |_options|
  ENV['FIRSTBAD_IN_RUBY_TEST'] = '1'
  cases = []
  reporter.singleton_class.prepend(Module.new do
    define_method(:record) do |result|
      error = result.failure
      verdict = result.skipped? ? 'skipped' : error && 'failure'
      # A spec's name has its number in it, which changes when another is added above it.
      cases << [result.klass, result.name.sub(/\Atest_\d{4}_/, ''), result.source_location.first, result.time,
                verdict, error && "#{error.message}\n#{error.location}"]
      super(result)
    end
    define_method(:report) do
      write_report[File.dirname(__dir__), cases]
      super()
    end
  end)
end if is_outermost && defined?(Minitest::Result)
`;

/** Minitest 5 loads every plugin on the load path. Minitest 6 loads none by itself. */
export const minitestWriter: Writer = {
  name: 'minitest',
  files: { 'minitest/firstbad_plugin.rb': PLUGIN },
  ask: (folder, { RUBYLIB: own }) => ({ RUBYLIB: own ? own + delimiter + folder : folder }),
};
