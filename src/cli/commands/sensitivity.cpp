#include "cli/options.hpp"

namespace headroom::cli {

Command sensitivity_command() {
  return {
      "sensitivity",
      "STUDY.toml",
      "Rank a study's uncertain inputs by how much they matter",
      "The outputs are least pressure, greatest velocity and compliance. With k inputs:\n"
      "  sobol     each input's share of the variance; k + 2 solves a sample\n"
      "  morris    the size and sign of each input's effect; k + 1 solves, and few samples\n"
      "  gradient  how the least pressure changes with each pipe's roughness and each\n"
      "            node's demand; one solve and one adjoint solve\n"
      "An input drawn for each pipe or node counts as one. Checkpoints, shards and mpirun work\n"
      "as they do for \"run\".",
      {"headroom sensitivity town.toml -o town.sobol.h5",
       "headroom sensitivity town.toml --method morris --samples 256",
       "headroom sensitivity town.toml --method gradient --set hydraulics.mode=snapshot --links"},
      joined({{{"method", "METHOD", "sobol (the default), morris or gradient"}},
              study_options(),
              job_options(),
              {{"precision", "W", "end early once no index has a 95% interval wider than W"},
               format_option(),
               {"nodes", "", "of a gradient, print only the demands, of every node"},
               {"links", "", "of a gradient, print only the roughness, of every pipe"},
               {"all", "", "show every design, year and input, however many there are"}}})};
}

}  // namespace headroom::cli
