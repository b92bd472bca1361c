"""`aoi solve --for policy`: the best policy of a slotted model with actions, and a lower bound.

| step                                                                | file                     |
|---------------------------------------------------------------------|--------------------------|
| read the objective and the budgets as weighted sums of averages     | `costs.py`               |
| cap the ages, which gives a finite Markov decision process          | `capped.py`, `mdp.py`    |
| solve that for one cost, by policy iteration                        | `iteration.py`           |
| meet the budgets, by Lagrange multipliers and a mixture of policies | `budgets.py`             |
| do that on each end component, which gives the lower bound          | `relaxation.py`          |
| describe the optimum by short rules                                 | `rules.py`               |
| evaluate those rules on the model without caps                      | `evaluation.py`          |
| set their probabilities so that they keep the budgets               | `candidates.py`          |
| raise the caps until that value agrees with the lower bound         | `search.py`              |

The page "The method" of the manual says why the bound holds.
"""
