"""Small priors, and our strategies as Gambit and OpenSpiel see them in an exported game."""

import re
from fractions import Fraction

import pyspiel
from hypothesis import strategies as st
from open_spiel.python import policy
from open_spiel.python.algorithms import exploitability


@st.composite
def priors(draw, market, most=3):
    """Some costs lie off the whole numbers, and one above the usual caps."""
    costs = st.sampled_from([Fraction(cost) for cost in ("0", "1/2", "1", "4/3", "2", "5")])
    found = {}
    for name in market.names:
        weights = draw(st.dictionaries(costs, st.integers(1, 4), min_size=1, max_size=most))
        found[name] = {cost: Fraction(w, sum(weights.values())) for cost, w in weights.items()}
    return found


def bid_at(result, name, label):
    cost, _, earlier = label.removeprefix("cost ").partition(" after ")
    return result.bid(name, cost, earlier.split(", ") if earlier else [])


def gambit_profile(game, result):
    profile = game.mixed_behavior_profile(rational=True)
    for player in game.players:
        for infoset in player.infosets:
            bid = bid_at(result, player.label, infoset.label)
            for action in infoset.actions:
                profile[action] = int(Fraction(action.label) == bid)
    return profile


def openspiel_regret(path, names, result):
    """The most that one player gains by its best response."""

    class Ours(policy.Policy):
        def action_probabilities(self, state, player_id=None):
            label = re.search("cost .*", state.information_state_string())[0]
            bid = bid_at(result, names[state.current_player()], label)
            return {
                a: float(Fraction(state.action_to_string(a)) == bid) for a in state.legal_actions()
            }

    game = pyspiel.load_efg_game(path.read_text())
    ours = Ours(game, list(range(len(names))))
    return max(
        exploitability.nash_conv(game, ours, return_only_nash_conv=False).player_improvements
    )
