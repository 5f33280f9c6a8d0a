/** Ruby for a function that writes a report into `folder`. Neither RSpec nor Minitest brings one. */
export const RUBY_WRITER = String.raw`
write_report = lambda do |folder, cases|
  text = lambda { |value| value.to_s.dup.force_encoding('UTF-8').scrub.gsub(/[&<>"\n]/) { |c| "&##{c.ord};" } }
  lines = cases.map do |suite, name, file, seconds, verdict, message|
    inside = verdict && "<#{verdict}>#{text[message]}</#{verdict}>"
    %(<testcase classname="#{text[suite]}" name="#{text[name]}" file="#{text[file]}" time="#{seconds}">#{inside}</testcase>)
  end
  begin
    File.binwrite(File.join(folder, "#{Process.pid}.xml"), ['<testsuite>', *lines, '</testsuite>'].join("\n"))
  rescue SystemCallError
    # The tests may run as a user who cannot write there, and must not fail for that.
  end
end
# A run that a test starts is that test's own business.
is_outermost = !ENV['FIRSTBAD_IN_RUBY_TEST']
`;
