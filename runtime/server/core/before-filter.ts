import type { Filter, Handler } from './handler';
import { andThen } from './pending';

const FIRST_REFUSING_STATUS = 300;

/** A filter's return value is no answer by itself: `(c) => (c.state.user = user)` must not send the user. */
export function beforeFilter(filter: Filter): Handler {
  return (c, next) =>
    andThen(filter(c), (value) => {
      if (c.answered) return undefined;
      return c.statusCode >= FIRST_REFUSING_STATUS ? value : next();
    });
}
