using Restow.Contracts.Facts;
using Restow.Kubernetes.Objects;

namespace Restow.Kubernetes.Mapping;

/// <summary>Amounts by resource name, in thousandths. They are rounded only once summed, as the scheduler does it.</summary>
internal sealed class Amounts : Dictionary<string, Int128>
{
    public static Amounts Of(Field resourceList)
    {
        var amounts = new Amounts();
        foreach (var (name, quantity) in resourceList.Members())
        {
            amounts[name] = quantity.Thousandths();
        }

        return amounts;
    }

    public Amounts Plus(Amounts other) => Merge(other, (mine, theirs) => mine + theirs);

    public Amounts AtLeast(Amounts other) => Merge(other, Int128.Max);

    public Amounts AtMost(Amounts other) => Merge(other, Int128.Min);

    public Amounts OrElse(Amounts other) => Merge(other, (mine, _) => mine);

    public IEnumerable<KeyValuePair<string, long>> InUnits() => this.Select(entry => KeyValuePair.Create(entry.Key, Quantity.InUnitsOf(entry.Key, entry.Value)));

    public ContainerSize ToSize(string container) => new(container, UnitsOf(ResourceNames.Cpu), UnitsOf(ResourceNames.Memory));

    private long? UnitsOf(string resource) => TryGetValue(resource, out var amount) ? Quantity.InUnitsOf(resource, amount) : null;

    /// <summary>Changes this instance. A resource that only one side has keeps its amount.</summary>
    private Amounts Merge(Amounts other, Func<Int128, Int128, Int128> combine)
    {
        foreach (var (name, theirs) in other)
        {
            this[name] = TryGetValue(name, out var mine) ? combine(mine, theirs) : theirs;
        }

        return this;
    }
}
