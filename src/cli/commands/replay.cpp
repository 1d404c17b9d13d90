#include "cli/options.hpp"

namespace headroom::cli {

Command replay_command() {
  Command command{
      .name = "replay",
      .operand = "OUT.h5",
      .summary = "Write one sample of a result file as an EPANET model",
      .details =
          "The sample is drawn again from the study inside the result file, so no other file is "
          "needed. The file is your own model with the sample's values, in its own units and with "
          "its comments. Where EPANET's answer will differ, as with a law that it lacks, replay "
          "says so. "
          "For a building it prints the sample's worksheet, in any --format.",
      .examples = {"headroom replay town.h5 --sample 17 -o case.inp",
                   "headroom replay town.h5 --sample worst --design as-built --year 2046"},
      .options = {{"sample", "K",
                   "its number, from 0; \"worst\" for that of least pressure; or \"driest\" for "
                   "that in which a building lacks water longest"},
                  {"output,o", "CASE.inp", "where to write it (default: sample-K.inp)"},
                  {"force", "", "replace the output if it exists"},
                  format_option()}};
  for (const Option& option : case_options()) command.options.push_back(option);
  for (const Option& option : building_options()) command.options.push_back(option);
  return command;
}

}  // namespace headroom::cli
