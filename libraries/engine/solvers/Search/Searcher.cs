using Restow.Rules.Fleets;
using Restow.Solvers.Problems;

namespace Restow.Solvers.Search;

/// <summary>One thread's search: it changes the set of kept nodes, and has the annealer make the pods fit.</summary>
internal sealed class Searcher
{
    private const double PolishShare = 0.3;

    private readonly Terrain _terrain;
    private readonly Dice _dice;
    private readonly Draft _draft;
    private readonly Placer _placer;
    private readonly Annealer _annealer;
    private readonly Trades _trades;

    /// <param name="keepsSpare">It goes on only from plans that leave the spare room, and finds no others.</param>
    public Searcher(Terrain terrain, Dice dice, bool keepsSpare)
    {
        _terrain = terrain;
        _dice = dice;
        _draft = new Draft(terrain);
        _placer = new Placer(terrain, _draft, dice);
        _annealer = new Annealer(terrain, _draft, _placer, dice) { Guard = keepsSpare ? new SpareGuard(terrain.Problem) : null };
        _trades = new Trades(terrain, _draft, dice);
    }

    /// <summary>Its trades may take any node for sale.</summary>
    public bool MayBuy { get; set; }

    public long Work => _placer.Work;

    /// <summary>Empties one node after another, the dearest for its worth first, with no pod moved to make room.</summary>
    /// <param name="purchases">Nodes to buy beforehand, as far as the limits allow. Those that stay empty are not bought after all.</param>
    public Solution Drain(IEnumerable<Node> purchases, Budget budget)
    {
        foreach (var node in purchases.Where(node => _trades.LeavesRoom(new([], [node.Index]))))
        {
            _draft.Toggle(node.Index);
        }

        _draft.Checkpoint();
        var candidates = _terrain.Candidates.TakeWhile(_ => !budget.IsOver).Where(_draft.Kept.Contains);
        foreach (var node in candidates.Where(node => _trades.LeavesRoom(new([node], []))))
        {
            _draft.Toggle(node);
            if (_placer.Empty(node, mayOverload: false) && _draft.Gain > 0)
            {
                _draft.Checkpoint();
            }

            _draft.Rollback();
        }

        return new Solution(_terrain.Problem, _draft.Timeline);
    }

    /// <param name="effort">The work that one attempt gets.</param>
    public Solution Improve(Solution start, long work, long effort, Budget budget)
    {
        _draft.Load(start);
        var (end, polishing, trading) = (_placer.Work + work, 0L, 0L);
        while (_placer.Work < end && !budget.IsOver)
        {
            var before = _placer.Work++;
            if (polishing < PolishShare * (polishing + trading))
            {
                var hasMerged = _dice.Next(4) == 0 && _placer.MergeSlots();
                _annealer.Run(effort, isPolish: !hasMerged, budget);
                polishing += _placer.Work - before;
            }
            else
            {
                Attempt(effort, budget);
                trading += _placer.Work - before;
            }
        }

        return new Solution(_terrain.Problem, _draft.Timeline, node => _annealer.Guard is not null && _draft.Kept.Contains(node.Index));
    }

    private void Attempt(long effort, Budget budget)
    {
        var work = 0L;
        var trade = _trades.Draw(MayBuy && _dice.Next(2) == 0, ref work);
        _placer.Work += work;
        if (trade is null)
        {
            return;
        }

        Array.ForEach([.. trade.Restore, .. trade.Release], _draft.Toggle);
        if (Array.TrueForAll(trade.Restore, _placer.Refill) && Array.TrueForAll(trade.Release, node => _placer.Empty(node, mayOverload: true)))
        {
            _annealer.Run(effort, isPolish: false, budget);
        }

        _draft.Rollback();
    }
}
