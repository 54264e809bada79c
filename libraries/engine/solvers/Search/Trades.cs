namespace Restow.Solvers.Search;

/// <summary>Nodes to release, and released ones to take back in their place.</summary>
internal sealed record Trade(int[] Release, int[] Restore);

/// <summary>Draws trades that would pay and that leave enough room in all, preferring those that use up little of it.</summary>
internal sealed class Trades(Terrain terrain, Draft draft, Dice dice)
{
    private const int MostDraws = 400;
    private const int Rivals = 6;

    private const int MostReleasedForOne = 6;

    private readonly List<int> _kept = [];
    private readonly List<int> _released = [];

    /// <summary>Null if none turned up.</summary>
    /// <param name="mayBuy">If not, it takes no node for sale but those that a first plan would.</param>
    public Trade? Draw(bool mayBuy, ref long work)
    {
        _kept.Clear();
        _released.Clear();
        foreach (var node in terrain.Candidates)
        {
            if (draft.Kept.Contains(node))
            {
                _kept.Add(node);
            }
            else if (mayBuy || !terrain.IsUnlikelyPurchase[node])
            {
                _released.Add(node);
            }
        }

        _released.Reverse();
        work += terrain.Candidates.Length / 4;
        var (best, bestMerit, found) = (default(Trade), double.MinValue, 0);
        var restores = Math.Min(_released.Count, dice.Next(8) switch { < 3 => 0, < 7 => 1, _ => 2 });
        for (var draw = 0; draw < MostDraws && found < Rivals && _kept.Count > 0; draw++, work += 8)
        {
            var trade = new Trade(Pick(_kept, restores > 0 && dice.Next(4) == 0 ? 2 : 1), Pick(_released, restores));
            trade = trade.Restore is [var only] && terrain.Problem.Fleet.Nodes[only].IsForSale ? Widened(trade, ref work) : trade;
            if (Merit(trade) is { } merit)
            {
                (best, bestMerit, found) = merit > bestMerit ? (trade, merit, found + 1) : (best, bestMerit, found + 1);
            }
        }

        return best;
    }

    public bool LeavesRoom(Trade trade)
    {
        for (var row = 0; row < draft.Surplus.Length; row++)
        {
            var supply = terrain.Cover.Rows[row].Supply;
            if (Net(trade, node => supply[node]) > draft.Surplus[row])
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>A large node for sale pays only in the place of several.</summary>
    private Trade Widened(Trade trade, ref long work)
    {
        while (trade.Release.Length < MostReleasedForOne && trade with { Release = [.. trade.Release.Union(Pick(_kept, 1))] } is var wider
            && wider.Release.Length > trade.Release.Length && LeavesRoom(wider))
        {
            trade = wider;
            work += 8;
        }

        return trade;
    }

    /// <summary>Leans towards the start of the list.</summary>
    private int[] Pick(List<int> nodes, int count)
    {
        return count == 0 ? [] : One() is var first && count > 1 && One() is var second && second != first ? [first, second] : [first];

        int One() => nodes[(int)(nodes.Count * dice.Fraction() * dice.Fraction())];
    }

    private double? Merit(Trade trade)
    {
        if (!LeavesRoom(trade))
        {
            return null;
        }

        var gain = Net(trade, node => terrain.Price[node] - (terrain.Alpha * terrain.Problem.DisruptionOf(terrain.Problem.Fleet.Nodes[node])));
        return gain < -terrain.Alpha / 2 ? null : Net(trade, node => terrain.Price[node] - terrain.Worth[node]) + (terrain.Alpha * dice.Fraction());
    }

    private static double Net(Trade trade, Func<int, double> valueOf) => trade.Release.Sum(valueOf) - trade.Restore.Sum(valueOf);
}
