using static QapBnB.Tests.Reading;

namespace QapBnB.Tests;

/// <summary>Lists, patterns and rules as they are typed.</summary>
public class RuleTextTests
{
    [Theory]
    [InlineData("G1|G2|U1", "g*", "0 1")]
    [InlineData("G1|G2|U1", " U1 , 1", "0 2")]
    [InlineData("Store, raw|Store, done|Saw", "Store, raw,Saw", "0 2")]
    [InlineData("Store, raw|Store, done|Saw", "Store, *", "0 1")]
    [InlineData("A|B|A,B", "\"A,B\"", "2")]
    [InlineData("A|B|A,B", "\"A\",\"B\"", "0 1")]
    [InlineData("2,1|2,2|1,2", "1,2", "2")]
    [InlineData("a|,|*", "a,,", "0 1")]
    [InlineData("a|,|*", "\"*\"", "2")]
    [InlineData("a|,|*", "**", "0 1 2")]
    [InlineData("001|010|101", "1*", "2")]
    [InlineData("001|010|101", "0*", "0 1")]
    [InlineData("101|102|103", "2", "1")]
    public void A_list_picks_what_it_says(string names, string list, string indices) =>
        Assert.Equal(indices, string.Join(' ', Named(names).LocationIndices(list)));

    [Theory]
    [InlineData("G1|G2|U1", "G*,K*", "no location matches \"K*\"")]
    [InlineData("G1|G2|U1", "G1;G2", "no location \"G1;G2\"")]
    [InlineData("G1|G2|U1", "G1,", "no location \"\"")]
    [InlineData("A|B|A,B", "A,B", "\"A,B\" could be one location or a list")]
    [InlineData("Store|Store, raw|Saw", "Store, *", "could be one location or a list")]
    [InlineData("a|,|*", "*", "both a name and a pattern")]
    [InlineData("1|3|4", "2", "no location is named \"2\"")]
    public void A_list_with_no_meaning_or_two_is_refused(string names, string list, string message) =>
        Assert.Contains(message, Refusal(() => Named(names).LocationIndices(list)));

    [Fact]
    public void Both_sides_of_a_zone_are_lists()
    {
        Problem problem = Named("Saw|Sander|Mill");
        Assert.Equal([(0, 2), (1, 2)], RuleText.Allow(problem, "Sa*=1,2").ForbiddenPairs);
        Assert.Equal([(0, 0), (0, 1), (2, 0), (2, 1)], RuleText.Forbid(problem, "Mill,Saw = Sa*").ForbiddenPairs);
    }

    [Fact]
    public void Names_may_hold_the_signs_of_a_rule()
    {
        Problem problem = Named("p=1|Store, raw|Mill");
        Assert.Equal([(0, 1)], RuleText.Fix(problem, "p=1=Store, raw").FixedPairs);
        Assert.Equal(problem.Apart(1, 0, 1.5m).Rules, RuleText.Apart(problem, "Store, raw,p=1=1.5").Rules);
        Assert.Equal(problem.Near(2, 1, 2).Rules, RuleText.Near(problem, "3, Store, raw = 2").Rules);
        Assert.Contains("more than one \"=\"", Refusal(() => RuleText.Fix(Named("a|a=a|b"), "a=a=a")));
    }

    [Theory]
    [InlineData("A,B=2,5", "\"2,5\" is not a distance")]
    [InlineData("A,B=", "\"\" is not a distance")]
    [InlineData("A,B", "FACILITY,FACILITY=DISTANCE")]
    [InlineData("A=2", "two facilities")]
    [InlineData("A,A=2", "two facilities")]
    [InlineData("A,B,C=2", "two facilities")]
    [InlineData("A,*=2", "two facilities")]
    [InlineData("A,D=2", "no facility \"D\"")]
    public void A_rule_on_distance_needs_two_facilities_and_a_number(string text, string message) =>
        Assert.Contains(message, Refusal(() => RuleText.Apart(Named("A|B|C"), text)));

    /// <summary>Three facilities and three locations, both with these names.</summary>
    private static Problem Named(string names) => Tables(InARow).WithNames(names.Split('|'), names.Split('|'));
}
