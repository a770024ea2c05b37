import { type Plan, RELEASE_FOLDER } from './plan';
import { shellLine } from './quote';

const WAIT_SECONDS = 60;

/** A bash script that starts the executable for $TARGET. A server passes when it answers, a command when it succeeds. */
export function smokeTest({ smokeArguments }: Plan): string {
  return `set -eu
for program in ${RELEASE_FOLDER}/*-"$TARGET" ${RELEASE_FOLDER}/*-"$TARGET".exe; do
  if [ -f "$program" ]; then break; fi
done
chmod +x "$program"
export PORT="\${PORT:-8080}"
${['"$program"', shellLine(smokeArguments)].join(' ').trim()} < /dev/null &
pid=$!
trap 'kill "$pid" 2> /dev/null || true' EXIT
while [ "$SECONDS" -lt ${WAIT_SECONDS} ]; do
  sleep 1
  if ! kill -0 "$pid" 2> /dev/null; then
    wait "$pid"
    exit
  fi
  status=$(curl --silent --noproxy '*' --max-time 5 --output /dev/null --write-out '%{http_code}' "http://127.0.0.1:$PORT/" || true)
  case "$status" in [234]??) exit 0 ;; esac
done
echo "$program neither ended nor answered on port $PORT; the last status was $status." >&2
exit 1
`;
}
