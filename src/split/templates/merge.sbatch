#!/bin/sh
#SBATCH --job-name=mindist-merge
#SBATCH --output=merge.log
#SBATCH --open-mode=append
mindist=@MINDIST@
"${MINDIST:-$mindist}" merge . --json --certificate certificate.json >result.new &&
    mv result.new result.json
