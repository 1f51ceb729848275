// Whether two shares differ by more than chance. A share is `hits` of `size`.
const FALSE_ALARMS = 0.05, LEAST_HITS = 5, LEAST_SIZE = 10, LEAST_DIFFERENCE = 0.01;

// The normal deviate at which so many two-sided tests together keep to FALSE_ALARMS (Bonferroni).
// The approximation is Abramowitz and Stegun's 26.2.23.
function criticalValue(tests) {
  const t = Math.sqrt(-2 * Math.log(FALSE_ALARMS / (2 * tests)));
  return t - (2.515517 + t * (0.802853 + t * 0.010328)) / (1 + t * (1.432788 + t * (0.189269 + t * 0.001308)));
}

function wilson({ hits, size }, z) {
  const centre = hits + z * z / 2, reach = z * Math.sqrt(hits * (size - hits) / size + z * z / 4);
  return { share: hits / size, low: (centre - reach) / (size + z * z), high: (centre + reach) / (size + z * z) };
}

function logLikelihood({ hits, size }) {
  const term = (part) => (part ? part * Math.log(part / size) : 0);
  return term(hits) + term(size - hits);
}

// The difference with its interval (Newcombe 1998), or null if chance explains it. The interval alone is too
// easily convinced by a few rare events, so the likelihood-ratio statistic, `strength`, must agree.
function compareShares(own, rest, z) {
  if (Math.min(own.size, rest.size) < LEAST_SIZE) return null;
  const one = wilson(own, z), other = wilson(rest, z), difference = one.share - other.share;
  if ((difference > 0 ? own : rest).hits < LEAST_HITS || Math.abs(difference) < LEAST_DIFFERENCE) return null;
  const low = difference - Math.hypot(one.share - one.low, other.high - other.share);
  const high = difference + Math.hypot(one.high - one.share, other.share - other.low);
  const pooled = { hits: own.hits + rest.hits, size: own.size + rest.size };
  const strength = 2 * (logLikelihood(own) + logLikelihood(rest) - logLikelihood(pooled));
  return strength > z * z && low * high > 0 ? { own, rest, difference, low, high, strength } : null;
}

