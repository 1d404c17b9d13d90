#include <fmt/core.h>

#include <csignal>
#include <cstdlib>
#include <exception>
#include <new>

#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "cli/command_line.hpp"
#include "cli/terminal.hpp"
#include "core/configs.hpp"
#include "core/instruction_set.hpp"
#include "core/text.hpp"
#include "engine/execute.hpp"

namespace headroom::cli {
namespace {

using engine::Status;

Status run_command_line(const Command& command, const std::vector<std::string>& words) {
  Terminal terminal;
  const engine::Request request = parse_arguments(command, words, terminal);
  if (request.has("help")) {
    print(command_help(command));
    return Status::kDone;
  }
  const engine::Response response = engine::execute(command.name, request);
  response.write(engine::format_of(request), print);
  for (const engine::Message& message : response.closing) terminal.say(message);
  return response.status;
}

/// Each stage of a run frees the rows of a block and the next takes as many. Given back to the
/// system in between, they would be cleared and mapped anew a page at a time.
void keep_freed_memory() {
#ifdef __GLIBC__
  constexpr int kMegabyte = 1 << 20;
  mallopt(M_MMAP_THRESHOLD, 32 * kMegabyte);
  mallopt(M_TRIM_THRESHOLD, 128 * kMegabyte);
#endif
}

Status dispatch(std::vector<std::string> words) {
  const char* const forced = std::getenv("HEADROOM_ISA");
  if (forced != nullptr && *forced != 0) use_instruction_set(forced);

  const std::vector<Command> commands = all_commands();
  if (words.empty()) {
    tell(trim(program_help(commands)));
    return Status::kBadInput;
  }
  if (words.size() == 2 && words[0] == "help") words = {words[1], "--help"};
  const std::string name = words.front();
  if (name == "--help" || name == "-h" || name == "help") {
    print(program_help(commands));
    return Status::kDone;
  }
  if (name == "--version") {
    print(fmt::format("headroom {}\ninstruction set: {} (available: {})\n", program_version(),
                      instruction_set(), join(supported_instruction_sets())));
    return Status::kDone;
  }

  std::vector<std::string> names;
  for (const Command& command : commands) {
    names.push_back(command.name);
    if (command.name == name) return run_command_line(command, {words.begin() + 1, words.end()});
  }
  throw InputError(fmt::format("unknown command \"{}\"{}; see \"headroom --help\"", name,
                               did_you_mean(name, names)));
}

}  // namespace
}  // namespace headroom::cli

int main(int count, char** words) {
  using namespace headroom;
  std::signal(SIGXFSZ, SIG_IGN);  // so that a file that outgrows its limit is an ordinary error
  cli::keep_freed_memory();
  try {
    return static_cast<int>(cli::dispatch({words + 1, words + count}));
  } catch (const InputError& error) {
    for (const Diagnostic& fault : error.faults()) {
      cli::tell(fault.where.file.empty() ? "headroom: " + fault.message : fault.text());
    }
    return static_cast<int>(engine::Status::kBadInput);
  } catch (const std::bad_alloc&) {
    cli::tell("headroom: out of memory");
  } catch (const std::exception& error) {
    cli::tell(std::string("headroom: ") + error.what());
  }
  return static_cast<int>(engine::Status::kFailed);
}
