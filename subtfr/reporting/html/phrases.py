"""The fixed texts of the page: those of its template, and those that its scripts fill in."""

from subtfr.reporting.answer_tables import median_and_interval
from subtfr.reporting.content import Content
from subtfr.reporting.findings.sentences import MEAN_AGE_OF_RATES
from subtfr.reporting.language.wording import say
from subtfr.reporting.legends import RATES_TITLE, replacement_name


def of_template(content: Content) -> dict[str, str]:
    """Return them by their placeholders in report.html."""
    intervals = median_and_interval(content.level)
    return {
        "findings_heading": say("Findings"),
        "chosen_heading": say("A region and a year"),
        "needs_javascript": say("The table and the charts need JavaScript."),
        "region": say("Region"),
        "year": say("Year"),
        "measure": say("Measure"),
        "variant": say("Variant"),
        "about_the_map": say(
            "Click on a region to choose it. All years and variants have the same classes. The "
            "ratio to the nation shows the pattern within one year best."
        ),
        "every_year": say("Year by year"),
        "regions_heading": say("The TFR of the regions"),
        "filter": say("Filter by name or code"),
        "download": say("Download what is shown (CSV)"),
        "about_tfr": intervals,
        "births_heading": say("The births"),
        "about_births": f"{say('The births of one year.')} {intervals}",
        "more": say("Show more regions"),
        "charts_heading": say("Each region"),
        "same_axis": say("One y axis for all"),
        "replacement": replacement_name(),
        "warnings_heading": say("Warnings"),
        "method_heading": say("How it was made"),
        "runs_heading": say("Files and options"),
    }


def of_scripts() -> dict[str, str]:
    """Return them with their fields still open. `data.js` fills those in."""
    return {
        "region": say("Region"),
        "code": say("Code"),
        "country": say("Country"),
        "period": say("Period"),
        "showing": say("Showing {shown} of {count} regions."),
        "noValue": say("no value"),
        "span": say("{first} to {last}"),
        "withVariant": say("{title}, variant '{variant}'"),
        "chart": say("Chart: {title}, {place}"),
        "ofAllRegions": say("{title}, in all regions"),
        "cautioned": say("A warning or a caution names this region."),
        "rates": say(RATES_TITLE),
        "meanAge": say(MEAN_AGE_OF_RATES),
    }
