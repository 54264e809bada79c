using Restow.Solvers.Problems;

namespace Restow.Solvers.Search;

/// <summary>One thread's search: it changes the set of kept nodes, and has the annealer make the pods fit.</summary>
internal sealed class Searcher
{
    private const double PolishShare = 0.3;

    private readonly Terrain terrain;
    private readonly Dice dice;
    private readonly Draft draft;
    private readonly Placer placer;
    private readonly Annealer annealer;
    private readonly Trades trades;

    public Searcher(Terrain terrain, Dice dice)
    {
        this.terrain = terrain;
        this.dice = dice;
        draft = new Draft(terrain);
        placer = new Placer(terrain, draft, dice);
        annealer = new Annealer(terrain, draft, placer, dice);
        trades = new Trades(terrain, draft, dice);
    }

    public long Work => placer.Work;

    /// <summary>Empties one node after another, the dearest for its worth first, with no pod moved to make room.</summary>
    public Solution Drain(Budget budget)
    {
        foreach (var node in terrain.Candidates.TakeWhile(_ => !budget.IsOver).Where(node => trades.LeavesRoom(new([node], []))))
        {
            draft.Toggle(node);
            if (placer.Empty(node, mayOverload: false) && draft.Gain > 0)
            {
                draft.Checkpoint();
            }

            draft.Rollback();
        }

        return new Solution(terrain.Problem, draft.Timeline);
    }

    /// <param name="effort">The work that one attempt gets.</param>
    public Solution Improve(Solution start, long work, long effort, Budget budget)
    {
        draft.Load(start);
        var (end, polishing, trading) = (placer.Work + work, 0L, 0L);
        while (placer.Work < end && !budget.IsOver)
        {
            var before = placer.Work++;
            if (polishing < PolishShare * (polishing + trading))
            {
                var hasMerged = dice.Next(4) == 0 && placer.MergeSlots();
                annealer.Run(effort, isPolish: !hasMerged, budget);
                polishing += placer.Work - before;
            }
            else
            {
                Attempt(effort, budget);
                trading += placer.Work - before;
            }
        }

        return new Solution(terrain.Problem, draft.Timeline);
    }

    private void Attempt(long effort, Budget budget)
    {
        var work = 0L;
        var trade = trades.Draw(ref work);
        placer.Work += work;
        if (trade is null)
        {
            return;
        }

        Array.ForEach([.. trade.Restore, .. trade.Release], draft.Toggle);
        Array.ForEach(trade.Restore, placer.Refill);
        if (Array.TrueForAll(trade.Release, node => placer.Empty(node, mayOverload: true)))
        {
            annealer.Run(effort, isPolish: false, budget);
        }

        draft.Rollback();
    }
}
