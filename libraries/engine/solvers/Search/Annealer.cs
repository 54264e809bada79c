using Restow.Rules.Fleets;

namespace Restow.Solvers.Search;

/// <summary>
/// Anneals the nodes and slots of pods for a fixed set of kept nodes. The energy is moves, slots, preferences and a penalty on overload,
/// which rises during a run. Work goes to overloaded nodes and to a pool of pods, so a run costs the same on a fleet of any size.
/// </summary>
internal sealed class Annealer(Terrain terrain, Draft draft, Placer placer, Dice dice)
{
    private const int StepsPerStage = 256;
    private const int None = -1;

    private const double FirstTemperature = 0.25;
    private const double LastTemperature = 0.12;
    private const double FirstPenalty = 4;
    private const double LastPenalty = 200;

    /// <summary>The percentage of steps that go to overloaded nodes while there are any.</summary>
    private const int PolishFocus = 50;
    private const int RepairFocus = 90;

    private const int PoolSize = 128;

    /// <summary>Quantiles of the exponential distribution: a draw from these is how far a step may raise the energy at temperature 1.</summary>
    private static readonly double[] Rises = [.. Enumerable.Range(0, 4096).Select(index => -Math.Log((index + 0.5) / 4096))];

    private readonly IndexSet _pool = new(terrain.Home.Length);
    private double _penalty;
    private bool _hasLostMargin;

    /// <summary>Set while the plan must keep spare room.</summary>
    public SpareGuard? Guard { get; set; }

    /// <summary>Rises with the penalty, or the end of each run would trade any preference for a little room.</summary>
    private double Strictness => Math.Max(1, _penalty / 10);

    /// <summary>Leaves the draft at the best valid plan that it passed through, or else at its checkpoint.</summary>
    /// <param name="isPolish">Work on pods from all over the plan, and go on after the first gain.</param>
    /// <returns>How much the objective fell.</returns>
    public double Run(long work, bool isPolish, Budget budget)
    {
        FillPool(isPolish ? PoolSize : 0);
        _hasLostMargin = false;
        var (first, gain, isKept) = (placer.Work, 0.0, false);
        for (var progress = 0.0; ; progress = (double)(placer.Work - first) / work)
        {
            isKept |= TryCheckpoint(ref gain);
            if (progress >= 1 || _pool.Count == 0 || (isKept && !isPolish) || _hasLostMargin || budget.IsOver)
            {
                break;
            }

            var temperature = FirstTemperature * Math.Pow(LastTemperature / FirstTemperature, progress);
            _penalty = FirstPenalty * Math.Pow(LastPenalty / FirstPenalty, progress);
            placer.Work += StepsPerStage;
            for (var step = 0; step < StepsPerStage && !_hasLostMargin; step++)
            {
                isKept |= Step(temperature * Rises[dice.Next(Rises.Length)], isPolish) && TryCheckpoint(ref gain);
            }
        }

        draft.Rollback();
        return gain;
    }

    private bool TryCheckpoint(ref double gain)
    {
        if (draft.Room.Overloaded.Count > 0 || draft.Gain < 0)
        {
            return false;
        }

        // The check is too slow for steps that gain nothing, and nothing in the energy leads back to a margin.
        if (Guard is not null)
        {
            _hasLostMargin = draft.Gain > 0 && !Guard.Holds(draft, placer);
            if (draft.Gain == 0 || _hasLostMargin)
            {
                return false;
            }
        }

        gain += draft.Gain;
        draft.Checkpoint();
        return true;
    }

    private void FillPool(int sample)
    {
        _pool.Clear();
        foreach (var pod in draft.Touched)
        {
            _pool.Set(pod, true);
        }

        for (var i = 0; i < sample / 8 && draft.Preferences.DrawPod(dice) is { } pod; i++)
        {
            _pool.Set(pod.Index, terrain.IsMovable[pod.Index]);
        }

        for (var i = 0; i < 4 * sample && _pool.Count < sample && draft.Moved.Count > 0; i++)
        {
            _pool.Set(draft.Moved.Draw(dice), true);
        }
    }

    /// <param name="allowance">How far the energy may rise.</param>
    private bool Step(double allowance, bool isPolish)
    {
        var pod = draft.Room.Overloaded.Count > 0 && dice.Next(100) < (isPolish ? PolishFocus : RepairFocus) ? ResidentOf(draft.Room.Overloaded.Draw(dice)) : _pool.Draw(dice);
        if (pod == None || IsFixed(pod))
        {
            return false;
        }

        var from = draft.Timeline.TargetOf(pod);
        var kind = dice.Next(64);
        if (kind == 0)
        {
            return Reslot(pod, from, allowance);
        }

        var reach = terrain.Reach[pod].Nodes;
        var to = kind < 6 ? terrain.Home[pod] : reach.Length < draft.Kept.Count ? reach[dice.Next(reach.Length)] : draft.Kept.Draw(dice);
        if (to == from || !draft.Kept.Contains(to) || !terrain.MayEndOn(pod, to))
        {
            return false;
        }

        // The pod goes alone, or changes places with one or two others.
        var partners = dice.Next(8);
        var one = partners < 2 ? None : ResidentOf(to);
        var two = partners < 7 ? None : ResidentOf(to);
        return (one == None || (one != two && MayEndOn(one, from))) && (two == None || MayEndOn(two, from))
            && LeastRise(pod, one, two, from, to) <= allowance && Exchange(pod, one, two, from, to, allowance);
    }

    /// <summary>A pod restarts only to empty its node, never to make room.</summary>
    private bool IsFixed(int pod) => terrain.Restarts[pod] && !draft.Moved.Contains(pod);

    private bool MayEndOn(int pod, int node) => !IsFixed(pod) && terrain.MayEndOn(pod, node);

    private int ResidentOf(int node) => draft.ResidentsOf(node) is { Count: > 0 } residents ? residents[dice.Next(residents.Count)] : None;

    /// <summary>Goes by final loads alone, which is enough to refuse most steps at a fraction of the cost of making them.</summary>
    private double LeastRise(int pod, int one, int two, int from, int to)
    {
        var size = terrain.SizeOn(pod, to);
        var first = one == None ? default : terrain.SizeOn(one, to);
        var second = two == None ? default : terrain.SizeOn(two, to);
        var source = draft.Room.FinalExcess(from);
        var target = draft.Room.FinalExcess(to);
        var overload = -draft.Room.OverloadOf(from) - draft.Room.OverloadOf(to);
        for (var resource = 0; resource < size.Length; resource++)
        {
            var back = (one == None ? 0 : first[resource]) + (two == None ? 0 : second[resource]);
            var shift = size[resource] - back;
            overload += terrain.Weights[resource] * (Within(target[resource] + shift, size[resource]) + Within(source[resource] - shift, back));
        }

        var mended = draft.Preferences.StakeOf(pod) + draft.Preferences.StakeOf(one) + draft.Preferences.StakeOf(two);
        return (_penalty * overload) - (Strictness * mended) + ExtraMoves(pod, from, to) + ExtraMoves(one, to, from) + ExtraMoves(two, to, from);

        static double Within(double excess, double arriving) => arriving > 0 ? double.MaxNative(excess, 0) : 0;
    }

    private int ExtraMoves(int pod, int from, int to) => pod == None ? 0 : terrain.Home[pod] == from ? 1 : terrain.Home[pod] == to ? -1 : 0;

    private bool Exchange(int pod, int one, int two, int from, int to, double allowance)
    {
        var limit = Energy() + allowance;
        Send(pod, to);
        Send(one, from);
        Send(two, from);
        return Conclude(limit);
    }

    private bool Reslot(int pod, int node, double allowance)
    {
        if (node == terrain.Home[pod])
        {
            return false;
        }

        var limit = Energy() + allowance;
        draft.Place(pod, node, 1 + dice.Next(terrain.Slots));
        return Conclude(limit);
    }

    private void Send(int pod, int node)
    {
        if (pod == None)
        {
            return;
        }

        // Nothing waits for the room of a pod on a released node, so its slot need not change.
        var slot = draft.Timeline.SlotOf(pod);
        var keepsSlot = slot != Timeline.Never && (!draft.Kept.Contains(terrain.Home[pod]) || dice.Next(2) == 0);
        draft.Place(pod, node, keepsSlot ? slot : 1 + dice.Next(terrain.Slots));
    }

    private bool Conclude(double limit)
    {
        placer.Work += 2 * draft.Changed.Count;
        if (Energy(draft.Preferences.LeastWeight) > limit || Energy() > limit || !placer.Settle() || Energy() > limit)
        {
            draft.UndoStep();
            return false;
        }

        foreach (var pod in draft.Changed)
        {
            _pool.Set(pod, draft.Moved.Contains(pod) || _pool.Count == 1);
        }

        draft.KeepStep();
        return true;
    }

    private double Energy() => Energy(draft.Preferences.Weight);

    private double Energy(long preferences) => draft.Disruption + (Strictness * preferences) + (_penalty * draft.Room.TotalOverload);
}
