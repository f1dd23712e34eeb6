"""What users hold and call: models, forests and the functions that ``treebank_pcfg`` exports."""
