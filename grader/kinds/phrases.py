"""The words for each finding. Where they could give an answer away, a second form follows that does not."""

Phrase = str | tuple[str, str]

_TYPED: dict[str, Phrase] = {
    "number off": ("{written} is too {is_high:high|low}.", "{written} is not right."),
    "formula off": (
        "At {place} the formula gives {value:fig}, which is too {is_high:high|low}.",
        "At {place} the formula gives {value:fig}, which is not right.",
    ),
    "too coarse": "The answer was wanted {precision}.",
    "coarse constants": "It is close, but further off than constants to 4 figures would be.",
}
_FUNCTIONS: dict[str, Phrase] = {
    "value off": ("{which} is {seen}, and should be {right}.", "{which} is {seen}, which is not right."),
    "interval off": (
        "The interval has the right centre, but is {ratio:.4g} times too {is_narrow:narrow|wide}.",
        "The interval has the right centre, but not the right width.",
    ),
    "length off": "It returns {seen:,} values as the {label}, and should return {right:,}.",
}
_SAMPLERS: dict[str, Phrase] = {
    "count": "Asked for {asked:,} draws, the function returned {returned:,}.",
    "small count": "Asked for n = {asked:,}, the function returned {returned:,} draws.",
    "small call fails": "It fails for a small or odd n. {failure}",
    "strays in small calls": "With a small n, of at most {largest}, {count:,} of {n:,} draws are NaN or outside the "
    "support.",
    "fixed slot": "{slot} was {value:fig} in all of {calls} calls with n = {n}.",
    "unset slot": "{slot} was never set, or NaN, in all of {calls} calls with n = {n}.",
    "fixed quota": "Each value comes up just as often in every one of {calls} calls with n = {n:,}.",
    "one value": "All {n:,} draws are the same value, {value:fig}.",
    "period": "The draws start over after only {period:,}.",
    "too even": "The draws are spread far more evenly than random draws ever are.",
    "sorted": "The draws follow the right law, but they come back sorted.",
    "whole numbers": "The draws follow the right law, but are rounded to whole numbers.",
    "rounded": "The draws follow the right law, but are rounded to {decimals} decimal{several:s|}.",
    "repeats": "Only {different:,} of a call's {n:,} draws are different.",
    "ties": "Only {different:,} of the {n:,} draws are different ({value:fig} occurs {times:,} times).",
    "cut off": "No draw is {is_upper:above|below} {end:fig}, though about {expected:,.0f} of the {n:,} should be.",
    "undefined draws": "{count:,} of the {n:,} draws are NaN or infinite.",
    "moments": "The draws have mean {mean:fig} and standard deviation {sd:fig}; "
    "the target has mean {right_mean:fig} and standard deviation {right_sd:fig}.",
    "quartiles": "The draws have quartiles {seen:figs}; the target's are {right:figs}.",
    "neighbours correlated": "Consecutive draws are correlated ({correlation:+.2f}); they should be independent.",
    "correlated": "Draws {lag:,} apart are correlated ({correlation:+.2f}); they should be independent.",
    "in a gap": "{count:,} of the {n:,} draws are outside the support: they take values that have no probability.",
    "beyond the support": "{count:,} of the {n:,} draws are outside the support, which is {low:fig} to {high:fig}: "
    "all the draws run from {least:fig} to {most:fig}.",
    "shifted": "They look like right draws that are shifted by {shift:fig}.",
    "scaled": "They look like right draws that are scaled by {scale:fig}.",
    "mirrored": "They look like right draws that are mirrored about {centre:fig}.",
    "scaled and shifted": "They look like right draws that are scaled by {scale:fig} and shifted by {shift:fig}.",
    "mirrored and scaled": "They look like right draws that are mirrored, and scaled by {size:fig}.",
    "share above": "{seen:.2%} of the draws are above {low:.5g}, where {right:.2%} should be.",
    "share up to": "{seen:.2%} of the draws are at most {high:.5g}, where {right:.2%} should be.",
    "share between": "{seen:.2%} of the draws are above {low:.5g} and at most {high:.5g}, where {right:.2%} should be.",
}
_AVERAGE = "Over {calls} calls of {n:,} simulations, the {label} averages {mean:.4g}"
_ESTIMATORS: dict[str, Phrase] = {
    "constant": "Every call of {n:,} simulations returned the same {label}, {value:fig}. "
    "{is_random:Random numbers are drawn, but this result does not vary with them|"
    "It took no random numbers from a library}.",
    "no hits": "Of {calls} calls of {n:,} simulations, {zeros} returned exactly 0, as when hardly any point hits the "
    "event, or the result is rounded to 0.",
    "swapped": "The estimates are right, but they come in the opposite order.",
    "wild calls": "A few calls are far from the rest, as when the variance is infinite.",
    "fixed error": "Every call with the same n reports the same error.",
    "undefined estimates": "{count} of the returned values are NaN, infinite or absurdly large.",
    "bias": (
        _AVERAGE + ", which is {is_far:more than|about} {errors:.0f} standard errors too {is_high:high|low}.",
        _AVERAGE + ", which is further from the right value than chance allows.",
    ),
    "all off": (_AVERAGE + "; every call is too {is_high:high|low}.", _AVERAGE + "; every call is off."),
    "relative bias": (
        "It is off by about {percent:.2g}%.",
        "Look for a slip that moves every result in the same direction.",
    ),
    "times the value": ("It is about {ratio:fig} times the right value.", ""),
    "no bias": "The {label} shows no bias.",
    "slow convergence": "The {label} varies by {small_sd:fig} over {small_n} simulations and by {large_sd:fig} over "
    "{large_n:,}; it should vary {factor:.0f} times less over the larger number.",
    "spread": "The {label} varies {ratio:fig} times as much as the stated method's would.",
    "stated law": "The reported errors are {ratio:fig} times those of the stated experiment.",
    "pulls": "The pulls, (estimate − true value)/error, have width {width:fig} and should have width 1; "
    "estimate ± error covers the true value in {coverage:.0%} of the calls, and should in 68%.",
    "undefined ends": "Some ends of the intervals are NaN, infinite or absurdly large.",
    "ends reversed": "The low end is above the high end. Return the estimate, then low, then high.",
    "coverage": "The estimates show no bias. But of {count:,} intervals with n = {n}, {coverage:.1%} cover the "
    "value, and {percent:g}% should.",
    "covers": "Of {count:,} intervals, {coverage:.0%} cover the value.",
    "coverage's reach": "A coverage under {low:g}% or over {high:g}% would have been found.",
    "interval's order": "Judging by their sizes, the values come in the order {names:and}.",
    "width": "They are about {ratio:fig} times too {is_narrow:narrow|wide}.",
    "unsteady width": "Their width varies much from call to call, as when it rests on a few batches. Such an "
    "interval needs a quantile of Student's law.",
}
_METHODS: dict[str, Phrase] = {
    "library draws": "The draws follow the right law, but they come from a library's {samplers:and} sampler.",
    "library estimates": "The estimates are right, but they rest on a library's {samplers:and} sampler.",
    "library results": "The results follow the right law, but they come from a library's {samplers:and} sampler.",
    "inverted": "The draws follow the right law, but each is F⁻¹ of one uniform number, which is inversion. "
    "The statement asks for {method}.",
    "picked": "The draws follow the right law, but they are picked from among uniform numbers, as in rejection. "
    "The statement asks for {method}.",
    "discarded": "The draws follow the right law, but they come from a wider law, of which some are thrown away, as "
    "in rejection. The statement asks for {method}.",
    "combined": "The draws follow the right law, but each is made from {how}. The statement asks for {method}.",
    "nothing rejected": "The draws follow the right law, but n of them always take exactly {count} times n random "
    "numbers, so no proposal is ever rejected. The statement asks for {method}.",
    "several numbers": "The draws follow the right law, but each takes about {count:.2g} random numbers, and is not "
    "F⁻¹ of any of them. The statement asks for {method}, which takes one.",
    "other way": "From the same random numbers, {way} gives exactly these estimates. The statement asks for {method}.",
    "no counts": "Hardly any two estimates from {n} points are equal, so they are not counts of hits.",
    "counts": "Every estimate is a whole multiple of one step, so it is a count of hits. "
    "The statement asks for {method}.",
    "median": "The result rests on a median.",
    "times n": "Its count of random numbers and its spread both show about {times:fig} times n simulations.",
}
_SHARES = " in {seen:.1%} of the {units}, against {right:.1%} for right code."
_SIMULATIONS: dict[str, Phrase] = {
    "joint law": "{labels} do not depend on each other as they should.",
    "never varies": "{label} is {value:fig} in all {units}; for right code it is usually {usual:figs}.",
    "never varies, within": "{label} is {value:fig} in all {units}; for right code it is usually {low:fig} to "
    "{high:fig}.",
    "should not vary": "{label} runs from {low:fig} to {high:fig}; for right code it is always {right:fig}.",
    "often undefined": "{label} is missing or not a finite number" + _SHARES,
    "often not": "{label} is not {low:fig}" + _SHARES,
    "often wide": "{label} is below {low:fig} or above {high:fig}" + _SHARES,
    "often high": "{label} is above {low:fig}" + _SHARES,
    "often low": "{label} is below {high:fig}" + _SHARES,
    "often narrow": "{label} is strictly between {low:fig} and {high:fig}" + _SHARES,
    "often up to": "{label} is at most {high:fig}" + _SHARES,
    "often between": "{label} is between {low:fig} and {high:fig}" + _SHARES,
    "mean off": "{label} is too {is_high:high|low}: it averages {seen:fig}, against {right:fig} for right code.",
    "mean off by": "{label} is {off:.1%} too {is_high:high|low}: it averages {seen:fig}, against {right:fig} for "
    "right code.",
    "spread off": "{label} varies too {is_wide:much|little}: its standard deviation is {ratio:fig} times that of "
    "right code.",
    "moves off": "The moves that are made are too {is_long:long|short}: on average {ratio:fig} times as long as "
    "those of right code.",
    "correlation off": "{labels:and} have the correlation {seen:.2f}, against {right:.2f} for right code.",
    "event at the end": "An event is often recorded at exactly {end:fig}, the end. One that comes later must keep "
    "its own time, or be left out.",
    "arrival at the start": "The time 0 is returned as an arrival in {share:.0%} of the calls.",
    "outcome": (
        "{outcome}" + _SHARES,
        "{outcome} in {seen:.1%} of the {units}, which is too {too_often:often|seldom}.",
    ),
    "other outcome": (
        "{outcome} in {seen:.1%} of them, against {right:.1%}.",
        "{outcome} too {too_often:often|seldom}.",
    ),
    "varying steps": "Asked for {asked} steps, the function returned from {least:,} to {most:,} states.",
    "start counted": "The start is counted as one of the {asked} steps, so the last step is missing.",
    "undefined values": "{count:,} of the {n:,} values returned are NaN or infinite.",
    "outside the target": "A chain reaches {state:g}, which the target never gives.",
    "unknown event": "The state goes from {before} to {after} in one event, which none of the stated events does.",
    "event without a rate": "The state goes from {before} to {after}, though the rate of that {event} is 0.",
    "time goes back": "Some times are earlier than the one before, or are not numbers.",
    "late events": "A call returns up to {count} events after the time {end:fig}, where one at most may be kept.",
    "times and states": "Apart from the start, a call returns {times} times and {states} states. Each event needs one "
    "of each.",
    "early arrival": "An arrival has the time {time:fig}, though the process starts at 0.",
    "late arrival": "An arrival has the time {time:fig}, which is after the end at {end:fig}.",
    "arrival at the end": "The end itself, {end:fig}, is often returned as an arrival.",
    "drifts": "The chain does not keep to its target: {steps} steps after exact draws of it, {label} has mean "
    "{mean:fig} and standard deviation {sd:fig}, against {right_mean:fig} and {right_sd:fig}.",
    "start ignored": "From the same random numbers, every start gives the same last state. Begin at the given start.",
    "first step too": "The first state is also far from where one step from the start leads.",
    "first step only": "All later steps are right, so look at how the start is used.",
    "whole start": "Given as whole numbers, every state is cut to a whole number: an array made from such a start "
    "keeps its type. Make it with dtype=float. From a start with decimals, the steps are right.",
    "coordinate kept": "{name} keeps its old value in {share:.0%} of the steps. Each step should draw it anew, and "
    "store a copy of the state.",
    "coordinate kept at first": "In the first state returned, {name} still has its starting value, as when a state "
    "is recorded before all of it is updated.",
    "calls differ": "The steps of one call lean the same way, as when one random number serves many of them.",
    "remembers": "A step depends on the one before it, and not only on the current state. An old value may be used "
    "again, or a new one not stored.",
    "drift's shape": "The drift does not depend on the current value as it should.",
    "step length": "The drift and the noise are those of a step that is {drift:fig} times as long as it should be.",
    "drift and noise": "The drift of a step is {drift:fig} times the right one, and its noise {noise:fig} times.",
    "drift alone": "The noise looks right, but the drift of a step is {drift:fig} times the right one.",
    "noise alone": "The drift looks right, but the noise of a step is {noise:fig} times the right one: look at how it "
    "is scaled, and at what is done to it after it is added.",
    "proposal off": "Some moves whose ratio is at least 1 come too often. They are always accepted, so look at the "
    "proposal, and at what you record after a rejection.",
    "sure moves missing": "Moves whose ratio is at least 1 come too seldom. Either they are not proposed as stated, "
    "or your acceptance test refuses some of them.",
    "acceptance off": "Moves whose ratio is at least 1 come as they should, so the proposal looks right. Some others "
    "are accepted too {too_often:often|seldom}: look at the ratio and the test against it.",
    "event depends on wait": "Which event happens depends on the wait before it, and should not. The wait takes a "
    "random number of its own, and the total rate of the state before the event.",
    "waits alone": "The events come in the right proportions, so look at how the wait is drawn and added to the time.",
    "picks alone": "The waits look right, so look at how the event is picked from the rates.",
    "one rate off": "The {event} event comes at {ratio:fig} times its stated rate, and the others as they should. "
    "Look at the formula for that rate.",
    "ends early": "The events stop too soon. Look at when your loop ends, and see that its last event is recorded.",
    "rate right": "On average the arrivals come at the right rate. So look at what makes them vary: their number is "
    "random, and each gap or test takes a random number of its own.",
    "rate off at an end": "The rate of arrivals is right except near the {is_last:end|start}. Look at how the "
    "simulation {is_last:stops|begins}.",
    "rate scaled": "The arrivals rise and fall with the stated rate, but come at {ratio:fig} times it. Look at the "
    "rate at which you draw them, and at any bound that you divide by.",
    "rate shifted": "The arrivals rise and fall as the stated rate does, but about {shift:.1g} {lags:later|earlier} in "
    "time. Look at the time at which the rate is worked out.",
    "rate's shape": "Where the stated rate is high, arrivals come at {high:fig} times it, and where it is low at "
    "{low:fig} times. Look at the formula for the rate, and at how it decides whether there is an arrival.",
    "simpler call fails": "It goes wrong{is_first: even in this simple case|, though not on some simpler calls}.",
    "simpler calls pass": "Some simpler cases show no difference.",
    "often equal": "{label} is {value:fig}" + _SHARES,
    "often outside": "{label} is outside {low:fig} to {high:fig}" + _SHARES,
    "draws depend": "The draws are not independent: {which} are correlated ({correlation:+.2f}) in {name}.",
    "covariance": "The draws have the covariance matrix {seen}, against {right} for right code.",
    "others agree": "No difference was found in {labels:and}.",
    "same result": "Every call gives the same result.",
    "steps": "Asked for {asked} steps, the function returned {returned:,} states.",
}
# Clauses that say which steps a difference is in. Each kind has the ends "at", "up to", "from" and "within".
_EXTENTS = {
    "at": "{low:fig}",
    "up to": "at most {high:fig}",
    "from": "at least {low:fig}",
    "within": "{low:fig} to {high:fig}",
}
_NUMBERS = {
    "at": "{low:fig}",
    "up to": "{low:fig} to {high:fig}",
    "from": "{low:fig} onwards",
    "within": "{low:fig} to {high:fig}",
}
_SITUATIONS: dict[str, Phrase] = {
    **{f"state {end}": f"from a state of {extent}" for end, extent in _EXTENTS.items()},
    **{f"coordinate {end}": f"when {{name}} is {extent}" for end, extent in _EXTENTS.items()},
    **{f"earlier {end}": f"when the same number was {extent} a step earlier" for end, extent in _EXTENTS.items()},
    **{f"wait {end}": f"after a wait of {extent} times the mean" for end, extent in _EXTENTS.items()},
    **{f"{unit} {end}": f"in {unit} {number}" for unit in ("step", "event") for end, number in _NUMBERS.items()},
    **{f"arrival {end}": f"for arrival {number}" for end, number in _NUMBERS.items()},
    **{f"time {end}": "from about t = {low:fig} to {high:fig}" for end in _EXTENTS},
    **{f"stayed {end}": "in any step but the first" for end in _EXTENTS},
    "time at": "near t = {low:fig}",
    "stayed at": "right after a step in which the chain {low:stayed where it was|moved}",
}

PHRASES: dict[str, Phrase] = (
    {"": ""} | _TYPED | _FUNCTIONS | _SAMPLERS | _ESTIMATORS | _METHODS | _SIMULATIONS | _SITUATIONS
)
