export const BUILT_IN_STEPS = [
  'run',
  'delay',
  'branch',
  'forEach',
  'parallel',
  'db_tx',
  'queue_publish',
  'send_email',
  'http_request',
];
