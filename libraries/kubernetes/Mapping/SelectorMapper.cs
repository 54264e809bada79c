using Restow.Contracts.Facts;

namespace Restow.Kubernetes.Mapping;

internal sealed class SelectorMapper(SharedValues shared)
{
    public LabelSelector? Labels(Field selector)
    {
        if (!selector.Exists)
        {
            return null;
        }

        var equalities = shared.TextMap(selector["matchLabels"u8]).Select(label => new Requirement(label.Key, "In", shared.List([label.Value])));
        return shared.Share(new LabelSelector(shared.List(equalities.Concat(selector["matchExpressions"u8].Items().Select(Expression)))));
    }

    public IReadOnlyList<NodeSelectorTerm>? Nodes(Field selector) => selector.Exists
        ? shared.List(selector["nodeSelectorTerms"u8], NodeTerm)
        : null;

    public NodeSelectorTerm NodeTerm(Field term) =>
        new(shared.List(term["matchExpressions"u8], Expression), shared.List(term["matchFields"u8], Expression));

    public IReadOnlyList<Requirement> QuotaScopes(Field spec)
    {
        var plain = spec["scopes"u8].Items().Select(scope => new Requirement(shared.Text(scope), "Exists", []));
        var selected = spec["scopeSelector"u8]["matchExpressions"u8].Items().Select(scope => Expression(scope) with { Key = shared.Text(scope["scopeName"u8]) });
        return shared.List(plain.Concat(selected));
    }

    public Taint Taint(Field taint) => new(shared.Text(taint["key"u8]), shared.Text(taint["value"u8]), shared.Text(taint["effect"u8]));

    public Requirement Expression(Field expression) =>
        new(shared.Text(expression["key"u8]), shared.Text(expression["operator"u8]), shared.Texts(expression["values"u8]));
}
