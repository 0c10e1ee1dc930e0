"""The files that reliab itself writes into a run's folder."""

RECORD = "reliab-run.json"
RETURNED = "reliab-returned.json"
PRINTED, PRINTED_ERRORS = "stdout.txt", "stderr.txt"
OWN_FILES = (RECORD, RETURNED, PRINTED, PRINTED_ERRORS)
