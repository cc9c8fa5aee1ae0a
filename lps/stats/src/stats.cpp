// The statistics collectors.
