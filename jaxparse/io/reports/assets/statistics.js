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


// The difference between two shares within strata, each of which has an `own` and a `rest` (Mantel and Haenszel).
// `weight` is small if few strata have texts on both sides.
function stratifiedDifference(strata) {
  let weighted = 0, weight = 0;
  for (const { own, rest } of strata.filter((each) => each.own.size && each.rest.size)) {
    const part = own.size * rest.size / (own.size + rest.size);
    weighted += part * (own.hits / own.size - rest.hits / rest.size);
    weight += part;
  }
  return { difference: weighted / (weight || 1), weight };
}

// The size, mean and variance of some values, of which `counts` says how often each occurs.
function moments(values, counts) {
  const size = sum(counts), mean = sum(values.map((value, place) => value * counts[place])) / size;
  return { size, mean, variance: sum(values.map((value, place) => (value - mean) ** 2 * counts[place])) / size };
}

// How the mean of all changes if `own` is left out: share × (mean of the rest − own mean), where share is that of
// `own`. Its 95% interval is by the delta method, which allows for chance in both means and in the share.
function changeOfMean(own, rest) {
  const size = own.size + rest.size, share = own.size / size, gap = rest.mean - own.mean;
  const variance = share ** 2 * (own.variance / own.size + rest.variance / rest.size) + gap ** 2 * share * (1 - share) / size;
  const change = share * gap, reach = criticalValue(1) * Math.sqrt(variance);
  return { change, low: change - reach, high: change + reach, before: rest.mean - change, after: rest.mean };
}
