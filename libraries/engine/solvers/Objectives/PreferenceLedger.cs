using Restow.Rules.Fleets;
using Restow.Solvers.Search;

namespace Restow.Solvers.Objectives;

/// <summary>The <see cref="PreferenceTerm"/> of one changing timeline. It counts anew only what a change concerns, and only when asked.</summary>
internal sealed class PreferenceLedger(PreferenceTerm term, Timeline timeline)
{
    private readonly int[] _weights = new int[term.Preferences.Length];
    private readonly IndexSet _stale = new(term.Preferences.Length);
    private readonly IndexSet _broken = new(term.Preferences.Length);
    private readonly List<(int Preference, int Weight)> _undo = [];
    private long _total;

    /// <summary>In units of <see cref="PreferenceTerm.Unit"/>.</summary>
    public long Weight
    {
        get
        {
            Recount();
            return _total;
        }
    }

    /// <summary>What <see cref="Weight"/> is at least, known without counting.</summary>
    public long LeastWeight
    {
        get
        {
            var least = _total;
            foreach (var index in _stale.Items)
            {
                least -= _weights[index];
            }

            return least;
        }
    }

    /// <summary>The most by which a change of this pod can lower <see cref="Weight"/>.</summary>
    public int StakeOf(int pod)
    {
        var stake = 0;
        foreach (var index in _total == 0 || pod < 0 ? [] : term.Of(pod))
        {
            stake += _weights[index];
        }

        return stake;
    }

    public void NoteChange(int pod)
    {
        foreach (var index in term.Of(pod))
        {
            _stale.Set(index, true);
        }
    }

    public void Keep()
    {
        Recount();
        _undo.Clear();
    }

    /// <summary>The timeline is as it was at the last <see cref="Keep"/>.</summary>
    public void Undo()
    {
        for (var i = _undo.Count - 1; i >= 0; i--)
        {
            Set(_undo[i].Preference, _undo[i].Weight);
        }

        _undo.Clear();
        _stale.Clear();
    }

    /// <summary>A pod of a preference that is broken, if any is.</summary>
    public Pod? DrawPod(Dice dice) => _broken.Count > 0 && term.Preferences[_broken.Draw(dice)].Pods is var pods ? pods[dice.Next(pods.Length)] : null;

    private void Recount()
    {
        foreach (var index in _stale.Items)
        {
            var preference = term.Preferences[index];
            _undo.Add((index, _weights[index]));
            Set(index, PreferenceTerm.WeightOf(preference) * preference.Harm(timeline));
        }

        _stale.Clear();
    }

    private void Set(int index, int weight)
    {
        _total += weight - _weights[index];
        _weights[index] = weight;
        _broken.Set(index, weight > 0);
    }
}
