#!/bin/bash
#SBATCH --time=10 {{x}}
srun {{command}}
