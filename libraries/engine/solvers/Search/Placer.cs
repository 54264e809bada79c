using Restow.Rules.Fleets;
using Restow.Rules.Relations;
using Restow.Solvers.Problems;

namespace Restow.Solvers.Search;

/// <summary>Finds nodes and slots for the pods of a draft, and keeps the rules that tie pods together.</summary>
internal sealed class Placer
{
    private const int MostCompanions = 200;
    private const int EnoughFits = 48;
    private const int BatchSize = 512;
    private const int FewTries = 16;
    private const int MostTries = 256;

    /// <summary>Scores are in tiers: any overload is worse than an extra move, which is worse than a loose fit, which is at most 1.</summary>
    private const double OverloadScore = 1e3;
    private const double MoveScore = 4;
    private const double MostMoveScore = OverloadScore / 2;

    private readonly Terrain _terrain;
    private readonly Draft _draft;
    private readonly Dice _dice;
    private readonly Func<Companion, bool> _bring;
    private readonly Func<int> _firstChangedSlot;
    private readonly PriorityQueue<int, double> _options = new();

    /// <summary>While set, a companion's node is looked for everywhere, and the same one is found each time.</summary>
    private bool _isThorough;

    public Placer(Terrain terrain, Draft draft, Dice dice)
    {
        _terrain = terrain;
        _draft = draft;
        _dice = dice;
        _bring = Bring;
        _firstChangedSlot = draft.FirstChangedSlot;
    }

    /// <summary>In steps of the search.</summary>
    public long Work { get; set; }

    /// <summary>Brings along the pods that the step's changes leave behind. False if a rule or a limit is broken even so.</summary>
    public bool Settle()
    {
        var hasRules = false;
        foreach (var pod in _draft.Changed)
        {
            hasRules |= _terrain.HasRules[pod];
        }

        Work += hasRules ? 4 : 0;
        return (!hasRules || Companions.Gather(_terrain.Problem.Book, _draft.Timeline, _draft.Changed, _firstChangedSlot, _bring)) && _draft.IsWithinLimits;
    }

    /// <summary>Puts the residents of a node that is being released, largest first, where they fit best. On failure the caller rolls back.</summary>
    public bool Empty(int node, bool mayOverload)
    {
        foreach (var pod in _draft.ResidentsOf(node).OrderByDescending(pod => Bulk(_terrain.SizeOn(pod, node))).ToArray())
        {
            // It may have left already, as a companion.
            if (_draft.Timeline.TargetOf(pod) == node && !Evict(pod, mayOverload))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Calls back the pods of a node that is kept after all, as far as the rules allow. False if one would still restart; the caller then rolls back.</summary>
    public bool Refill(int node)
    {
        var holds = true;
        foreach (var pod in _terrain.Problem.MovableOn(_terrain.Problem.Fleet.Nodes[node]))
        {
            _draft.Place(pod.Index, node, Timeline.Never);
            holds &= Finish(Settle()) || !pod.Restarts;
        }

        return holds;
    }

    /// <summary>Merges two neighbouring slots, which may overload nodes. False if it breaks a rule.</summary>
    public bool MergeSlots()
    {
        var used = Enumerable.Range(1, _terrain.Slots).Where(slot => _draft.MovesIn(slot) > 0).ToList();
        if (used.Count < 2)
        {
            return false;
        }

        var pair = used.GetRange(_dice.Next(used.Count - 1), 2).OrderBy(_draft.MovesIn).ToList();
        foreach (var pod in _draft.Moved.Items.ToArray().Where(pod => _draft.Timeline.SlotOf(pod) == pair[0]))
        {
            _draft.Place(pod, _draft.Timeline.TargetOf(pod), pair[1]);
        }

        Work += _draft.Moved.Count + (4 * _draft.Changed.Count);
        return Finish(Settle());
    }

    private static int Wrap(int index, int count) => index < count ? index : index - count;

    private bool Finish(bool holds)
    {
        if (holds)
        {
            _draft.KeepStep();
        }
        else
        {
            _draft.UndoStep();
        }

        return holds;
    }

    private bool Evict(int pod, bool mayOverload)
    {
        _isThorough = true;
        var best = BestNode(pod, mayOverload);
        var isPlaced = best >= 0 && Finish(Try(pod, best) && (mayOverload || _draft.Room.Overloaded.Count == 0));
        _isThorough = false;
        return isPlaced;
    }

    /// <summary>Scores a batch of nodes by room alone, which is cheap, and then tries them in that order until none can do better.</summary>
    private int BestNode(int pod, bool mayOverload)
    {
        var nodes = _terrain.Reach[pod].Nodes;
        var worst = mayOverload ? double.MaxValue : OverloadScore;
        var (best, bestScore, tries) = (-1, worst, 0);
        var (start, seen) = (_dice.Next(nodes.Length), -1);
        while (best < 0 && seen < nodes.Length && tries < MostTries)
        {
            _options.Clear();
            for (var (fits, first) = (0, seen); seen < nodes.Length && (fits == 0 || (fits < EnoughFits && seen - first < BatchSize)); seen++)
            {
                // Home comes first: it may be closed to new pods and so be outside the reach.
                var node = seen < 0 ? _terrain.Home[pod] : nodes[Wrap(start + seen, nodes.Length)];
                if (_draft.Kept.Contains(node) && Score(pod, node) is var score && score < worst)
                {
                    _options.Enqueue(node, score);
                    fits += score < 1 ? 1 : 0;
                }
            }

            for (; tries < MostTries && _options.TryDequeue(out var node, out var score) && score < bestScore - (best < 0 || tries < FewTries ? 0 : MostMoveScore); tries++)
            {
                score = TrueScore(pod, node, score);
                (best, bestScore) = score < bestScore ? (node, score) : (best, bestScore);
            }
        }

        Work += seen / 4;
        return best;
    }

    /// <summary>The score once slots, rules, preferences and companions are counted.</summary>
    private double TrueScore(int pod, int node, double score)
    {
        var (overload, preferences) = (_draft.Room.TotalOverload, _draft.Preferences.Weight);
        if (Try(pod, node))
        {
            // A companion whose node is likely to go would have had to move anyway.
            var extraMoves = _draft.Changed.Count(other => other != pod && _draft.Kept.Contains(_terrain.Home[other]) && _terrain.Doom[_terrain.Home[other]] == 0);
            var added = _draft.Room.TotalOverload - overload;
            var harm = Math.Max(0, _draft.Preferences.Weight - preferences);
            score = Math.Max(score, added > 1e-9 ? OverloadScore * (1 + added) : 0) + Math.Min(MostMoveScore, MoveScore * (extraMoves + harm));
        }
        else
        {
            score = double.MaxValue;
        }

        _draft.UndoStep();
        return score;
    }

    /// <summary>Tries the last slot first, when most room has been made. Only a quota can make an earlier one better.</summary>
    private bool Try(int pod, int node)
    {
        Work += 4;
        var slot = _terrain.Slots;
        var (oldNode, oldSlot) = (_draft.Timeline.TargetOf(pod), _draft.Timeline.SlotOf(pod));
        while (slot > 1 && _terrain.HasRules[pod] && !_terrain.Restarts[pod] && node != _terrain.Home[pod] && IsOverQuota(pod, node, slot))
        {
            slot--;
        }

        _draft.Timeline.Set(pod, oldNode, oldSlot);
        _draft.Place(pod, node, slot);
        return Settle();
    }

    private bool IsOverQuota(int pod, int node, int slot)
    {
        _draft.Timeline.Set(pod, node, slot);
        foreach (var rule in _terrain.Problem.Book.RulesOf(pod))
        {
            if (rule is QuotaRule && rule.Check(_draft.Timeline, _terrain.Problem.Fleet.Pods[pod]) is not null)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Lower is better: a tight fit on a node that is likely to stay.</summary>
    private double Score(int pod, int node)
    {
        var size = _terrain.SizeOn(pod, node);
        var excess = _draft.Room.FinalExcess(node);
        var (over, left) = (0.0, 0.0);
        for (var resource = 0; resource < size.Length; resource++)
        {
            var after = (excess[resource] + size[resource]) * _terrain.Weights[resource];
            over += size[resource] > 0 && after > 0 ? Math.Min(after, size[resource] * _terrain.Weights[resource]) : 0;
            left += after < 0 ? -after : 0;
        }

        return over > 0 ? OverloadScore * (1 + over) : _terrain.Doom[node] + (left / (left + 1) * (_terrain.Doom[node] > 0 ? 1e-6 : 1));
    }

    private double Bulk(ReadOnlySpan<double> size)
    {
        var bulk = 0.0;
        for (var resource = 0; resource < size.Length; resource++)
        {
            bulk += size[resource] * _terrain.Weights[resource];
        }

        return bulk;
    }

    private bool Bring(Companion companion)
    {
        var (pod, timeline) = (companion.Pod.Index, _draft.Timeline);
        var slot = Math.Min(timeline.SlotOf(timeline.Moves(companion.Leader) ? companion.Leader.Index : pod), _terrain.Slots);
        var node = _terrain.IsMovable[pod] && _draft.Changed.Count < MostCompanions ? NodeNear(companion) : -1;
        if (node >= 0)
        {
            Work += 4;
            _draft.Place(pod, node, slot);
        }

        return node >= 0;
    }

    private int NodeNear(Companion companion)
    {
        var pod = companion.Pod.Index;

        // A pod that moves already may only need another slot, or to stay; affinity is often to the leader's very node.
        if (_draft.Moved.Contains(pod) && (IsOption(_draft.Timeline.TargetOf(pod)) || IsOption(_terrain.Home[pod])))
        {
            return IsOption(_draft.Timeline.TargetOf(pod)) ? _draft.Timeline.TargetOf(pod) : _terrain.Home[pod];
        }

        if (companion.Rule is AffinityRule && _draft.Timeline.TargetOf(companion.Leader.Index) is var beside && IsOption(beside) && Score(pod, beside) < OverloadScore)
        {
            return beside;
        }

        var nodes = _terrain.Reach[pod].Nodes;
        var (best, bestScore, start, seen) = (-1, double.MaxValue, _isThorough ? (int)(pod * 7919L % nodes.Length) : _dice.Next(nodes.Length), 0);
        for (; seen < nodes.Length && bestScore >= 1 && (_isThorough || seen < 4 * EnoughFits); seen++)
        {
            var node = nodes[Wrap(start + seen, nodes.Length)];
            if (_draft.Kept.Contains(node) && Score(pod, node) is var score && score < bestScore && IsOption(node))
            {
                (best, bestScore) = (node, score);
            }
        }

        Work += seen / 4;
        return best;

        bool IsOption(int node) => _draft.Kept.Contains(node) && _terrain.MayEndOn(pod, node) && companion.IsNear(_draft.Timeline, _terrain.Problem.Fleet.Nodes[node]);
    }
}
